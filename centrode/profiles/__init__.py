"""One module or folder a kind of design: its fields, and how it builds a mechanism."""
