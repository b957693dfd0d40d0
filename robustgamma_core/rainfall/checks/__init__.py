"""Checks of a record: which values to doubt, which extremes to believe, and where the level changes."""
