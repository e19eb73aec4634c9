"""What every computation needs from the machine: time, threads, executors and files."""
