"""Cells to a layout, with the evidence for each choice."""
