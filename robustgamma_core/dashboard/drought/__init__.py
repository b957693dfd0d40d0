"""The parts of the Drought page."""
