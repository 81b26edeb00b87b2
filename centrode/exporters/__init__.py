"""One module a format. Each has `write(mechanism, folder)` and knows no kind."""
