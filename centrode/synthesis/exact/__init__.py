"""Exact paths: a five-bar whose two arms are turned by a pair of gears, or by two cams."""
