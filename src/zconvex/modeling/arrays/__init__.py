"""Arrays of expressions: `array.py` is what users hold, `blocks/` stores it, and `terms/` makes an objective of it."""
