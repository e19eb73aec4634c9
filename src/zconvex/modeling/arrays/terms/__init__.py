"""From sums over arrays to the terms of an objective. Start reading at `objective.py`."""
