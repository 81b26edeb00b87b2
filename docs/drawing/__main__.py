"""`python -m docs.drawing [TOPIC...]` remakes the pictures of the named topics, or of all."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).parent

for topic in sys.argv[1:] or [module.name for module in pkgutil.iter_modules([str(HERE)])]:
    if topic not in ("__main__", "pen"):
        import_module(f"docs.drawing.{topic}").draw(HERE.parent / "pictures")
