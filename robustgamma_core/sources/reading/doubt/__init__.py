"""Second thoughts about what was read, whatever its format."""
