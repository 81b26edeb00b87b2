"""Solids. Only `solids` and `step_text` load the CAD kernel when they are imported."""
