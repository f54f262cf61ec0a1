"""Entropy smoothing for packing problems: `published` is Baes and Bürgisser's method, `adaptive` the tuned one."""
