"""One grammar for the columns of spectra, records and pore sizes: quantity, unit and label."""

from .table_columns import Column, ColumnsError, ShownColumn, TableColumns

__all__ = ["Column", "ColumnsError", "ShownColumn", "TableColumns"]
