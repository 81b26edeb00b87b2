"""What a shop adds to any mechanism: bores and keyways, the limits of a process, kerf and the sheet."""
