"""Long runs and timings, which stay out of the tests."""
