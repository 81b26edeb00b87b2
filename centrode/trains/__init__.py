"""Mechanisms chained on one frame."""
