"""What is to be solved. Knows no method."""
