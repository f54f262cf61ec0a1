"""Problem families: the family `a-b` is the function `generate` in `a_b.py`."""
