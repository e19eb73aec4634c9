"""The front doors: `solve`, `qap` and `solve_many`."""
