"""An example plugin for Centrode."""
