"""Varies one or two keys of any design, and charts its figures."""
