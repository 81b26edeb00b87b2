"""The `cam` kind: disc, groove, conjugate and linear cams."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from centrode.advice import Change
from centrode.geometry.contour import Region
from centrode.machine.features import usual_bore
from centrode.machine.holes import shaft_room
from centrode.model import Analysis, Check, Mechanism, Part
from centrode.profiles.cams import plates
from centrode.profiles.cams.cam_geometry import CamGeometry
from centrode.profiles.cams.cam_pair import CamPair
from centrode.profiles.cams.follower_motion import with_recovered_motion
from centrode.profiles.cams.follower_parts import AXIAL_GAP
from centrode.profiles.cams.followers import USUAL_ROLLER
from centrode.profiles.cams.loads import Loading
from centrode.profiles.cams.plates import CamPlates
from centrode.wording import rounded_up

# In mm: a base circle on which a kit's roller clears the collars of the camshaft.
_ROOMY_BASE = 25.0


class Cam(CamGeometry):
    """A disc, groove, conjugate or linear cam that gives its follower a wanted lift."""

    kind: Literal["cam"] = "cam"

    def assemble(self) -> Mechanism:
        pair, analysis = self._solved()
        shaped = self._plates(pair)
        parts = self._stacked(pair, shaped)
        mechanism = self._mechanism(pair, parts, analysis)
        checks = [*mechanism.checks, *self._datum_checks(shaped)]
        mechanism = replace(mechanism, checks=checks, design=self._worked_out(analysis))
        if self.form == "groove":
            back, top = parts[0], max(part.z + part.thickness for part in parts)
            parts = [replace(back, thickness=top - back.z)]
        if pair.undercut:
            # The undercut is the cause; that the follower then leaves the surface is no news, and no spring mends it.
            scheme = mechanism.scheme and replace(mechanism.scheme, preloads=())
            return replace(mechanism, contacts=(), scheme=scheme)
        mechanism = with_recovered_motion(mechanism, pair)
        for part, name in zip(parts, ("blank", "return-blank"), strict=False):
            mechanism = self._with_blank(mechanism, part, shaped.datum_contours, name=name)
        return mechanism

    def _for_a_kit(self) -> Iterator[Change]:
        """The kit's own fit in a groove, then a larger roller too, and then a larger cam as well."""
        change: Change = {"clearance": None} if "clearance" in self.model_fields_set else {}
        yield change
        for roller in super()._for_a_kit():
            change = {**change, **roller}
            yield change
        yield {**change, "base_radius": rounded_up(max(1.5 * (self.base_radius or 0), _ROOMY_BASE / self.unit), 2)}

    def _worked_out(self, analysis: Analysis) -> dict[str, float]:
        """The lengths that were left out, for the report's copy of the design."""
        found = {
            "base_radius": None if self._source == "outline" else analysis.figures.get("base_radius_mm"),
            "follower.offset": analysis.figures.get("offset_mm"),
            "height": self._height if self.form == "linear" else None,
            "clearance": self._clearance if self.form == "groove" else None,
            "follower.roller_radius": self.follower.radius or None,
        }
        return {key: value / self.unit for key, value in found.items() if isinstance(value, float)}

    def _datum_checks(self, shaped: CamPlates) -> list[Check]:
        """Two plates on one shaft must be set in step, by datum holes or by what keys them to it."""
        options = self._options(self._main)
        if (
            self.form == "disc"
            or shaped.regions[self._main].holes
            or options.keyway
            or options.flat
            or options.square is not None
        ):
            return []
        remedy = "Use a greater height."
        if self.form != "linear":
            remedy = "Use a larger base_radius, or set it in step by a keyway or a flat in parts.cam."
        return [
            Check("datums", "warn", f"{self._main} has no room for two datum holes.", 0, 2, remedy, part=self._main)
        ]

    def _loading(self, pair: CamPair) -> Loading | None:
        if self.load is None:
            return None
        tip = "roller" if self.follower.rolls else "shoe" if self.form == "conjugate" else "follower"
        lines = [self._contact_line(self._main, tip)]
        if self.form == "groove":
            island = self.thickness(self._main)
            floor = AXIAL_GAP * min(island, self.stock.thickness)
            walls = {"island": island, "ring": self._options("ring").thickness or island}
            lines = [self._contact_line(wall, tip, depth=max(depth - floor, floor)) for wall, depth in walls.items()]
        elif self.form == "conjugate":
            lines.append(self._contact_line("return-cam", f"return-{tip}"))
        return Loading(self.load, pair, lines, self._own_mass, self._own_spring)

    def _usual_bore(self, pair: CamPair) -> float:
        points = pair.outline.points(self.tolerance) if pair.outline else pair.readings[0].touch.point
        return usual_bore(max(float(abs(points).min()), self.tolerance))

    def _plates(self, pair: CamPair) -> CamPlates:
        usual = 0.0 if pair.length else self._usual_bore(pair)
        taken = shaft_room(self._options(self._main), self.bore(self._main, usual))
        if self.form == "linear":
            lead = min(1.5 * (self.follower.radius or USUAL_ROLLER), self._height / 2)
            return plates.bar(pair, self.tolerance, lead=lead, taken=taken)
        if self.form == "groove":
            return plates.groove(pair, self.tolerance, roller=self.follower.radius, taken=taken)
        if self.form == "conjugate":
            return plates.conjugate_discs(pair, self.tolerance, taken=taken)
        return plates.discs(pair, self.tolerance)

    def _stacked(self, pair: CamPair, shaped: CamPlates) -> list[Part]:
        main, usual = self._main, None if pair.length else self._usual_bore(pair)

        def plate(name: str, region: Region, z: float, thickness: float | None = None) -> Part:
            twin = main if name == "return-cam" else None
            body = "cam" if self.form == "groove" else None
            part = Part(name, region, pair.cam, thickness or self.thickness(name), z, blank_of=twin, body=body)
            return replace(part, bore=None if name == "ring" else usual, tolerance=self.tolerance)

        regions = shaped.regions
        if self.form == "groove":
            z, depth = self.thickness("back"), self._options("ring").thickness or self.thickness(main)
            return [
                plate("back", regions["back"], 0.0),
                plate(main, regions[main], z),
                plate("ring", regions["ring"], z, depth),
            ]
        cam = plate(main, regions[main], 0.0)
        if self.form != "conjugate":
            return [cam]
        over_follower = self._follower_level(cam) + self.thickness("follower") + self._gap
        return [cam, plate("return-cam", regions["return-cam"], over_follower)]
