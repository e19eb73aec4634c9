"""Small programs with continuous variables or convex constraints, plain and disguised, by every way in."""
