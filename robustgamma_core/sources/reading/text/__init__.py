"""Bytes to cells: archives, workbooks, encodings, separators, and how one cell spells a number or a date."""
