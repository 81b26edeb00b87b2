"""Readers of what users write: design files, formulas, tables and outlines."""
