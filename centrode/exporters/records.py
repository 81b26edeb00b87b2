"""`report.json` and `motion.csv`, which every build writes."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from centrode.exporters.number_rows import rows_of
from centrode.machine.mass import mass_properties
from centrode.model import Check, Hardware, Kit, Mechanism, Part, Spring
from centrode.shop.sheet import Layout, lay_out

REPORT_FORMAT = 1


def report(mechanism: Mechanism, files: Sequence[str] = ()) -> dict[str, Any]:
    record = {
        "format": REPORT_FORMAT,
        "kind": mechanism.kind,
        "name": mechanism.name,
        "tolerance_mm": mechanism.tolerance,
        "design": mechanism.design,
        "figures": mechanism.figures,
        "checks": [_check(check) for check in mechanism.checks],
        "parts": [_part(part) for part in mechanism.parts],
        "hardware": [_hardware(item) for item in mechanism.hardware],
        "springs": [_spring(spring) for spring in mechanism.springs],
        **({"kit": _kit(mechanism.kit)} if mechanism.kit else {}),
        "contacts": [[contact.first, contact.second] for contact in mechanism.contacts],
        **({"sheets": [_sheet(layout) for layout in lay_out(mechanism)]} if "sheet.dxf" in files else {}),
        "files": files,
    }
    return {key: _plain(value) for key, value in record.items()}


def write_report(mechanism: Mechanism, folder: Path, files: Sequence[str]) -> None:
    text = json.dumps(report(mechanism, files), indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "report.json").write_text(text + "\n", encoding="utf-8", errors="backslashreplace", newline="\n")


def write_motion(mechanism: Mechanism, folder: Path) -> None:
    columns = {"input_deg": np.degrees(mechanism.inputs)}
    for name, (position, angle) in mechanism.poses.items():
        columns |= {
            f"{name}.x_mm": position.real,
            f"{name}.y_mm": position.imag,
            f"{name}.angle_deg": np.degrees(angle),
        }
    for name, place in mechanism.joints.items():
        columns |= {f"{name}.x_mm": place.real, f"{name}.y_mm": place.imag}
    columns |= {series.name: series.values for series in mechanism.curves}
    finite = [np.where(np.isfinite(column), column, np.nan) for column in columns.values()]
    body = rows_of(",".join(["%f"] * len(columns)) + "\n", finite, 9).replace("nan", "")
    (folder / "motion.csv").write_text(",".join(columns) + "\n" + body, encoding="utf-8", newline="\n")


def _check(check: Check) -> dict[str, Any]:
    return {
        "code": check.code,
        "status": check.status,
        "value": check.value,
        "limit": check.limit,
        "unit": check.unit,
        "message": check.message,
        "remedy": check.remedy if check.status != "pass" else "",
        "change": dict(check.change) if check.status != "pass" else {},
        "input_deg": check.input_deg,
        "part": check.part,
        "place_mm": None if check.place is None else [check.place.real, check.place.imag],
    }


def _part(part: Part) -> dict[str, Any]:
    mass = mass_properties(part)
    return {
        "name": part.name,
        "z_mm": part.z,
        "thickness_mm": part.thickness,
        "assembled": part.motion is not None,
        "quantity": part.quantity,
        "bore_mm": part.bore or 0.0,
        "body": part.body,
        "material": part.material.name if part.material else None,
        "mass_kg": mass.mass,
        "center_of_mass_mm": [round(mass.center.real, 6), round(mass.center.imag, 6)],
        "inertia_kg_mm2": mass.inertia,
        "central_inertia_kg_mm2": mass.central_inertia,
    }


def _hardware(item: Hardware) -> dict[str, Any]:
    keys = ("z_mm", "length_mm", "diameter_mm", "inner_diameter_mm")
    sections = [dict(zip(keys, section, strict=True)) for section in item.sections]
    return {
        "name": item.name,
        "role": item.role,
        "item": item.item,
        **sections[0],
        "on": item.on,
        "at_mm": [item.at.real, item.at.imag],
        "sections": sections,
        "fastened_to": list(item.fastened_to),
        "keyed_to": list(item.keyed_to),
    }


def _spring(spring: Spring) -> dict[str, Any]:
    return {
        "name": spring.name,
        "item": spring.item,
        "anchors": [{"on": part, "at_mm": [at.real, at.imag], "post": post} for part, at, post in spring.anchors],
        "z_mm": spring.z,
        "diameter_mm": spring.diameter,
        "rate_n_mm": spring.rate,
        "free_length_mm": spring.free_length,
    }


def _kit(kit: Kit) -> dict[str, Any]:
    steps = [{"text": step.text, "adds": list(step.names)} for step in kit.steps]
    supplies = [supply._asdict() for supply in kit.supplies]
    return {"frame": kit.frame, "input": kit.input, "steps": steps, "supplies": supplies}


def _sheet(layout: Layout) -> dict[str, Any]:
    size = [layout.size.real, layout.size.imag]
    return {"thickness_mm": layout.thickness, "size_mm": size, "used_percent": round(100 * layout.used, 1)}


def _plain(value: Any) -> Any:
    """JSON's own types, with null for a number that it cannot hold."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.14g}") + 0.0 if math.isfinite(value) else None
    return value
