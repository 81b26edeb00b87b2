"""Scripts that make the pictures of the manual from real designs. `make pictures` runs them all."""
