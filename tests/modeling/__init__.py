"""Formulas and arrays of them, compared with NumPy, with brute force and with each other."""
