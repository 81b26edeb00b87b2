from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from centrode.exporters import gif, png
from centrode.geometry.contour import Region
from centrode.geometry.motion import turning
from centrode.geometry.shapes import circle, rectangle
from centrode.model import Part, cycle
from tests.exporters.models import WARNING, disc_and_roller

BLUE, ORANGE, RED = (166, 201, 232), (243, 202, 152), (180, 35, 24)


def patch(image, colour):
    """The middle of the pixels of one colour, with y upward, and their number."""
    rows, columns = np.nonzero(abs(np.asarray(image.convert("RGB"), np.int16) - colour).max(axis=2) < 14)
    return complex(columns.mean(), -rows.mean()), len(rows)


def plain(inputs=None, **changes):
    return disc_and_roller(inputs, sketches=[], hardware=[], **changes)


def test_the_still_is_to_scale_and_has_its_holes(tmp_path):
    png.write(plain(), tmp_path)
    image = Image.open(tmp_path / "assembly.png")
    (disc, disc_area), (roller, roller_area) = patch(image, BLUE), patch(image, ORANGE)
    scale = (roller_area / np.pi) ** 0.5 / 10
    assert image.width == 1600
    assert disc_area / roller_area == pytest.approx((400 - 9) / 100, rel=0.01)
    assert (roller - disc) / scale == pytest.approx(36 - 6 * 400 / 391, abs=0.3)


def test_a_hole_that_breaks_out_is_not_drawn_as_material(tmp_path):
    disc, roller, _ = plain().parts
    png.write(plain(parts=[replace(disc, region=Region(circle(10), [circle(10, -10)])), roller]), tmp_path)
    image = Image.open(tmp_path / "assembly.png")
    crescent = 1 / 3 + 3**0.5 / (2 * np.pi)
    assert patch(image, BLUE)[1] / patch(image, ORANGE)[1] == pytest.approx(crescent, rel=0.02)


def test_the_still_avoids_a_pose_in_which_one_plate_hides_another(tmp_path):
    bar = Region(rectangle(-20 - 2j, 20 + 2j))
    parts = [Part("under", bar, turning(lambda t: t), 5), Part("over", bar, turning(lambda t: -t), 5, z=6)]
    png.write(plain(parts=parts, contacts=[]), tmp_path)
    image = Image.open(tmp_path / "assembly.png")
    assert patch(image, BLUE)[1] / patch(image, ORANGE)[1] > 0.7


def test_the_still_of_a_failure_shows_the_fault(tmp_path):
    png.write(plain(checks=[replace(WARNING, status="fail")]), tmp_path)
    image = Image.open(tmp_path / "assembly.png")
    assert np.angle(patch(image, RED)[0] - patch(image, BLUE)[0], deg=True) == pytest.approx(123, abs=1)


@pytest.mark.parametrize("end", [2 * np.pi, np.pi], ids=["round", "back and forth"])
def test_the_animation_goes_through_the_cycle_without_a_jump(tmp_path, end):
    gif.write(plain(cycle(0, end)), tmp_path)
    image = Image.open(tmp_path / "assembly.gif")
    assert (image.n_frames, image.info["loop"]) == (90, 0)
    patches = [patch(frame, ORANGE) for i, frame in enumerate(ImageSequence.Iterator(image)) if i % 15 == 0]
    lift = np.array([middle.real for middle, _ in patches]) / ((patches[0][1] / np.pi) ** 0.5 / 10)
    turned = np.radians(np.arange(0, 360, 60))
    assert lift - lift[0] == pytest.approx(6 * np.cos(turned) + np.sqrt(900 - 36 * np.sin(turned) ** 2) - 36, abs=0.25)


@pytest.mark.parametrize("exporter", [png, gif])
def test_the_same_mechanism_gives_the_same_bytes(tmp_path, exporter):
    written = []
    for _ in range(2):
        exporter.write(disc_and_roller(cycle(0, 0.05)), tmp_path)
        written.append(next(tmp_path.iterdir()).read_bytes())
    assert written[0] == written[1]
