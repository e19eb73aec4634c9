"""`Model` and its expressions."""
