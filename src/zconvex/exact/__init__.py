"""Exact numbers, intervals, vectors and sparse matrices."""
