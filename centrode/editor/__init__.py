"""`centrode edit`: a design in the browser, built again at each change.

The browser holds the design's text. The server edits and saves that text, and a worker process builds it.
"""
