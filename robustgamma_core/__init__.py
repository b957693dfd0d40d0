"""Robust gamma fits for rainfall frequency analysis."""
