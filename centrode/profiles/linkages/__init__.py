"""Linkages as plates: the general kind, and the named kinds that are short ways to write it."""
