"""Estimators and their theory. Arrays in, arrays out: NumPy and SciPy only."""
