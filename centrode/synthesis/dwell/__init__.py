"""Dwell linkages: a four-bar whose coupler point lets an output rest, with or without a drag link before it."""
