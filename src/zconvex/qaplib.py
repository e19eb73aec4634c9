"""QAPLIB's instance (.dat) and solution (.sln) files."""

from zconvex.formats.qaplib import evaluate, read, read_solution, write, write_solution

__all__ = ["evaluate", "read", "read_solution", "write", "write_solution"]
