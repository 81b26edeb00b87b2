"""Moved to `centrode.synthesis.dwell`."""
