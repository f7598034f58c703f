"""Whole cells, through the cache."""
