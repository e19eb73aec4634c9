"""Programs with continuous variables or convex constraints, which the canonical form cannot hold."""
