"""Pore-size distributions from gas adsorption: in files, and packed into a link."""

from .headers import CHOICES, Reading
from .link import NamedTable, ShareTable, table_from_link, table_to_link
from .options import read_pore_sizes
from .reader import SizeFile, read_size_file

__all__ = [
    "CHOICES",
    "NamedTable",
    "Reading",
    "ShareTable",
    "SizeFile",
    "read_pore_sizes",
    "read_size_file",
    "table_from_link",
    "table_to_link",
]
