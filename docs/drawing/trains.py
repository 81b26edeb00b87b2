"""Pictures of the Geneva drive and of a train."""

from __future__ import annotations

from pathlib import Path

from docs.drawing.pen import page, sample, save, show


def draw(folder: Path) -> None:
    for picture, name, input_deg, height in (("geneva", "geneva", 50, 4), ("train", "geared-press", 60, 3.6)):
        figure, (axes,) = page(width=6.5, height=height)
        show(axes, sample(name), input_deg=input_deg)
        save(figure, folder / f"{picture}.png")
