"""Results that are computed once, and kept for all processes and over restarts."""

from .batches import all_cached, map_cached
from .helpers import all_cores
from .priority import Postponed, in_spare_time, urgently
from .results import cached, if_cached, is_cached

__all__ = [
    "Postponed",
    "all_cached",
    "all_cores",
    "cached",
    "if_cached",
    "in_spare_time",
    "is_cached",
    "map_cached",
    "urgently",
]
