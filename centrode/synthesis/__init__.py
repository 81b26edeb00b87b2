"""Searches for the dimensions of a mechanism from the job that it is to do."""
