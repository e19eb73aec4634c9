"""Second opinions in plain Python, which do not trust the core: by a test set, or by a proof file."""
