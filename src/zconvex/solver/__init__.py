"""The canonical form, a file per method, and the choice among them."""
