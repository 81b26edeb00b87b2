"""Changes to the keys that every kind shares, tried on a small eccentric because it builds quickly."""

from centrode.inputs.design_file import changed

PLAIN = {"eccentricity": 4, "pitch_radius": 40}
FITTED = PLAIN | {
    "parts": {
        "eccentric": {
            "bore": 10,
            "keyway": {"angle": 0},
            "flat": {"depth": 1},
            "bolt_circle": {"diameter": 36, "hole": 4},
            "hub": {"side": "top"},
        }
    }
}
LABELLED = PLAIN | {
    "output": {
        "sheet": {"labels": True},
        "layers": {"holes": {"name": "INNER"}},
        "gcode": {"tool": 2, "machine": "mill"},
    },
    "files": {"ours.toml": "least_web = 1"},
}

LOADED = {"segments": [{"rise": 5, "over": 180}, {"fall": 5, "over": 180}], "load": {"rpm": 60, "force": 40}}
MATERIAL = {"density": 7000, "modulus": 200000, "root_limit": 200, "flank_limit": 50}
OTHER = {
    "name": "ours",
    "density": 3000,
    "modulus": 70000,
    "poisson": 0.4,
    "root_limit": 1,
    "flank_limit": 9,
    "estimated": True,
}
KIT = {
    "drive": "shaft",
    "bearings": "ball",
    "shaft": "keyed",
    "screw": "M3",
    "fit": 0.3,
    "spokes": 4,
    "side_marks": False,
}

CHANGES = {
    "eccentric": [
        (PLAIN, {"name": "Pump drive", "units": "in", "stock.thickness": 8, "stock.density": 2700}),
        (
            FITTED,
            {
                f"parts.eccentric.{key}": value
                for key, value in {
                    "bore": 12,
                    "keyway": False,
                    "keyway.width": 4,
                    "keyway.depth": 2,
                    "keyway.angle": 40,
                    "keyway.standard": "ansi",
                    "flat": False,
                    "flat.depth": 0.5,
                    "flat.angle": 120,
                    "bolt_circle": False,
                    "bolt_circle.diameter": 40,
                    "bolt_circle.hole": 3,
                    "bolt_circle.count": 3,
                    "bolt_circle.angle": 45,
                    "hub": False,
                    "hub.diameter": 24,
                    "hub.length": 4,
                    "hub.side": "bottom",
                    "thickness": 7,
                    "quantity": 3,
                }.items()
            },
        ),
        (
            LABELLED,
            {
                "output.tolerance": 0.02,
                "output.kerf": 0.2,
                "output.process": "ours.toml",
                "output.units": "in",
                "output.dxf": "lines",
                "output.sheet": {"labels": True, "gap": 9},
                "output.sheet.size": [300, 200],
                "output.sheet.labels": False,
                "output.layers": {},
                **{f"output.layers.{use}": {"name": "OURS"} for use in ("cut", "holes", "mark")},
                **{f"output.layers.{use}.color": "green" for use in ("cut", "holes", "mark")},
                "output.gcode": {"tool": 3, "machine": "mill"},
                "output.gcode.machine": "laser",
                "output.gcode.spindle_delay": 9,
                "output.gcode.tabs": 5,
                "output.gcode.tab_width": 5,
                "output.gcode.tab_height": 2,
                "output.gcode.feed": 500,
                "output.gcode.plunge": 50,
                "output.gcode.pass_depth": 2,
                "output.gcode.lead_in": 0,
                "output.gcode.safe_height": 10,
                "output.gcode.spindle": 8000,
                "output.gcode.climb": False,
            },
        ),
        (
            PLAIN,
            {
                "output.paper": "letter",
                "parts.eccentric.balance": "holes",
                "parts.eccentric.square": True,
                "parts.eccentric.square.angle": 30,
            },
        ),
        (
            PLAIN | {"output": {"process": "plasma", "gcode": {"tool": 1}}},
            {"output.gcode.pierce_delay": 2, "output.gcode.cut_height": 2},
        ),
    ],
    "cam": [
        (changed(LOADED, {table: MATERIAL}), {f"{table}.{key}": value for key, value in OTHER.items()})
        for table in ("stock.material", "parts.roller.material")
    ],
    "friction-pair": [
        (
            {"pitch": {"radius": "40 + 6*cos(phi)"}, "kit": {}},
            {
                "kit": None,
                **{f"kit.{key}": value for key, value in KIT.items()},
            },
        )
    ],
}
