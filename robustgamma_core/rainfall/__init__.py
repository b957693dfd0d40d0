"""Rainfall series, seasonal totals, trends and outlier screening."""
