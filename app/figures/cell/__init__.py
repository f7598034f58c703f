"""The figures of a whole cell."""
