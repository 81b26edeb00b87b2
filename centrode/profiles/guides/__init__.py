"""Rolling guides: two plates whose rolling reproduces a motion."""
