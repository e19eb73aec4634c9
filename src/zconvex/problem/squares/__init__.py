"""Quadratic forms as weighted squares of integer forms (section 2 of the paper). The choice decides the test set."""
