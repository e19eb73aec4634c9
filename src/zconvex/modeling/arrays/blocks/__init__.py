"""How arrays of expressions are stored, added up and evaluated. Start reading at `block.py`."""
