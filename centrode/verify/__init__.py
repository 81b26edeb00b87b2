"""The verifier: judges a finished mechanism, hardware included, and knows no kind."""
