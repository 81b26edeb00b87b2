"""Random tasks for a synthesis, searched with little effort."""

import numpy as np

from tests.robustness.luck import between, pick, sometimes


def synthesis(rng):
    size, count = pick(rng, 30, 100, 100, 500), int(rng.integers(3, 9))
    angles = np.sort(rng.uniform(0, pick(rng, 2, 6), count))
    places = size * (0.5 * np.cos(angles) + 1j * between(rng, 0.1, 0.4) * np.sin(angles))
    points = np.column_stack([places.real, places.imag]).round(2)
    function = {
        "y": pick(rng, "x^2", "log(x)", "1/x"),
        "x": [1, between(rng, 1.5, 3)],
        "input_swing": between(rng, 40, 120),
    }
    output = pick(rng, {"output_swing": between(rng, 30, 90), "frame": size}, {"stroke": size})
    task = pick(
        rng,
        {"path": {"points": points.tolist()} | sometimes(rng, 0.3, step=between(rng, 15, 45))},
        {"path": {"points": points.tolist()}, "full_turn": False, "by": "slider-crank"},
        {"positions": {"poses": np.column_stack([points, np.cumsum(rng.uniform(0, 15, count))]).tolist()}},
        {"function": function | output},
        {"function": {"time_ratio": between(rng, 1, 1.3)} | output},
    )
    task |= {"by": "slider-crank"} if "stroke" in task.get("function", ()) else {}
    return task | {"effort": 0.03, "runners_up": 0} | sometimes(rng, 0.5, max_link=between(rng, 2 * size, 4 * size))


def inspect(design, files):
    """The limits are kept, and D passes each point as closely as the report says."""
    assert files.columns["transmission_angle_deg"].min() >= 30
    assert abs(files.position("B") - files.position("A")).max() <= design.get("max_link", np.inf)
    rows = design.get("path", {}).get("points") or design.get("positions", {}).get("poses", ())
    for x, y, *_ in rows:
        path, error = (
            files.position("D"),
            files.figures.get("path_error_max_mm", files.figures.get("position_error_max_mm")),
        )
        assert abs(path - complex(x, y)).min() <= error + 0.6 * abs(np.diff(path)).max()


DRAWS, INSPECT = {"synthesis": synthesis}, {"synthesis": inspect}
