"""A study as people read it: plots that compare its samples, tables, a workbook and a report."""
