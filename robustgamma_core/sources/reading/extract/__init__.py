"""Cells and a layout to series. Whatever a file leaves open is settled in the layout, never here."""
