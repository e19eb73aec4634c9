"""Many programs that differ only in right-hand sides, linear costs and offsets, solved with one test set."""
