"""Test sets H(A,C): compute, query, store, verify."""
