"""Teeth on any two curves that roll on each other, as gears and toothed guides have them."""
