"""Voltammograms, and charges and discharges, from the files that potentiostats and people write."""

from .reader import read_record, record_in
from .rows import RecordFile

__all__ = ["RecordFile", "read_record", "record_in"]
