"""Pictures of the linkages, with their joints and lengths named."""

from __future__ import annotations

from pathlib import Path

from docs.drawing.pen import dimension, joint, label, page, sample, save, show

# For each picture: the sample, changes to it, the input angle, and each length with its joints and how far aside.
PICTURES = {
    "four-bar": (
        "four-bar",
        {},
        65,
        {"frame": ("OC", -18), "crank": ("OA", 16), "coupler": ("AB", -14), "rocker": ("CB", -18)},
    ),
    "slider-crank": ("slider-crank", {}, 115, {"crank": ("OA", 14), "rod": ("AB", 20)}),
    "slotted-link": ("slotted-link", {}, 70, {"frame": ("OC", -18), "crank": ("CA", -22)}),
    "linkage": ("linkage", {}, 30, {}),
    "variable-structure": (
        "variable-structure",
        {},
        230,
        {"crank": ("OA", -14), "coupler": ("AB", 14), "rocker": ("CB", 14), "pivot_shift": ("EC", 16)},
    ),
    "dwell-linkage": ("dwell-linkage", {}, 120, {"frame": ("OC", -18), "crank": ("OA", 16), "rocker": ("CB", -16)}),
}


def draw(folder: Path) -> None:
    for picture, (name, changes, input_deg, lengths) in PICTURES.items():
        linkage = sample(name, changes)
        figure, (axes,) = page(width=6.5, height=5 if "linkage" in name else 4)
        show(axes, linkage, input_deg=input_deg)
        for key, (ends, aside) in lengths.items():
            dimension(axes, key, *(joint(linkage, end, input_deg) for end in ends), aside=aside)
        for each in linkage.joints:
            label(axes, each, joint(linkage, each, input_deg), -6 + 8j)
        if name == "slider-crank":
            end = joint(linkage, "B", input_deg)
            dimension(axes, "offset", complex(end.real), end, aside=-62)
        save(figure, folder / f"{picture}.png")
