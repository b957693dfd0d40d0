"""Rainfall series, their edits, totals over windows of days, and trends."""
