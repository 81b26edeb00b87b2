"""One change with which a refused design builds: `proposals` has the changes to try, and `search` tries them."""
