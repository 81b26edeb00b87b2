"""The stack in space, the sections through the joints, the steps of assembly and the list to buy."""

import io
import re
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from centrode.exporters import html
from centrode.exporters.html.stack import exploded, joint_sections
from centrode.exporters.scene import bodies
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed
from centrode.geometry.shapes import circle
from centrode.model import Part
from tests.exporters.html.kit import small_kit


def painted(page):
    """The names of the things that have pixels in the picture, with how many."""
    return page.evaluate(
        """() => {
            const canvas = document.getElementById("solid"), counts = {};
            const { left, top, width, height } = canvas.getBoundingClientRect();
            for (let x = 1; x < width; x += 5) for (let y = 1; y < height; y += 5) {
                canvas.dispatchEvent(new PointerEvent("pointermove", { clientX: left + x, clientY: top + y }));
                const name = document.getElementById("pointed-at").textContent.split(":")[0];
                if (name) counts[name] = (counts[name] ?? 0) + 1;
            }
            return counts;
        }"""
    )


def picture(page):
    data = page.evaluate("async () => [...await (await new Promise(done => solid.toBlob(done))).bytes()]")
    return np.asarray(Image.open(io.BytesIO(bytes(data))).convert("RGBA"), int)


def at_the_stack(page):
    page.locator("#solid").scroll_into_view_if_needed()
    page.locator("#solid[width]").wait_for()
    return page


def test_the_exploded_view_parts_everything_on_an_axis_in_the_order_of_assembly():
    drawn = bodies(small_kit())
    lifts = exploded(drawn, 170)
    spans = {
        name: [lifts[name] + z for body in drawn if body.name == name for z in (body.z, body.z + body.height)]
        for name in lifts
    }
    for lower, upper in pairwise(["screw", "base", "arm", "sleeve", "nut"]):
        assert max(spans[lower]) < min(spans[upper])


def test_a_section_shows_each_plate_and_item_at_its_size_and_height():
    pivot = next(joint for joint in joint_sections(small_kit(), bodies(small_kit())) if joint["names"] == ["O"])
    boxes = {}
    for cut in pivot["boxes"]:
        boxes.setdefault(cut["name"], []).append(cut["box"])
    (_, top, _, height), _ = boxes["base"]
    scale, floor = height / 6, top + height

    def right_half(name):
        x, y, width, height = max(boxes[name], key=lambda box: box[0] + box[2])
        return [(x - pivot["axis"][0]) / scale, (floor - y - height) / scale, width / scale, height / scale]

    assert right_half("sleeve") == pytest.approx([2.1, 6, 1.9, 7], abs=0.01)
    assert right_half("screw") == pytest.approx([-3.5, -4, 7, 4], abs=0.01)
    assert right_half("arm") == pytest.approx([4.1, 7, 6.4, 5], abs=0.01)
    assert {label["text"] for label in pivot["labels"]} == {"base", "arm", "M4 × 20", "Sleeve 8 × 7", "Nut M4"}


def test_the_list_to_buy_counts_items_and_springs():
    rows = re.findall(r'<td class="n">(\d+)</td><th scope="row">(.*?)<', html.page(small_kit()))
    assert sorted(rows) == [
        ("1", "M4 × 20"),
        ("1", "Nut M4"),
        ("1", "Sleeve 8 × 7"),
        ("1", "Spring"),
        ("2", "Pin 4 × 30"),
    ]


def test_a_tube_in_space_has_the_outline_of_a_cylinder(visit):
    tube = Part("tube", Region(circle(20), [circle(10)]), fixed(), 30)
    page = at_the_stack(visit(small_kit(parts=[tube], hardware=[], springs=[], kit=None)))
    solid = picture(page)[..., 3] > 127
    scale, elevation = solid.any(axis=0).sum() / 40, 0.58
    area = np.pi * 400 * np.sin(elevation) + 40 * 30 * np.cos(elevation)
    assert solid.sum() / scale**2 == pytest.approx(area, rel=0.01)
    for _ in range(8):
        page.press("#solid", "ArrowDown")
    solid = picture(page)[..., 3] > 127  # From nearly straight above, the bore is open.
    area = np.pi * 300 + (40 + 20) * 30 * np.cos(1.55)
    assert solid.sum() / (solid.any(axis=0).sum() / 40) ** 2 == pytest.approx(area, rel=0.01)


def test_a_step_shows_the_machine_as_far_as_that_step_with_the_new_things_marked(visit):
    page = at_the_stack(visit(small_kit()))
    assert set(painted(page)) == {"base", "arm", "screw", "sleeve", "nut", "post-1", "post-2", "spring"}
    marked = []
    for step, names in [(1, {"base", "post-1", "screw"}), (2, {"base", "post-1", "screw", "sleeve", "arm", "post-2"})]:
        page.locator(".step").nth(step).click()
        assert set(painted(page)) == names
        red, _, blue, _ = np.moveaxis(picture(page), 2, 0)
        marked.append((red - blue > 60).sum())
        assert ("Nut M4" in page.text_content(".steps")) == (step == 1)  # The section of the screw's joint.
    assert page.inner_text("#step-number") == "Step 3 of 4"
    assert 0 < 3 * marked[0] < marked[1]


def test_the_stack_turns_over_and_explodes(visit):
    page = at_the_stack(visit(small_kit()))
    page.click("#turn-over")
    assert {"base", "screw"} <= set(painted(page)) <= {"base", "screw", "post-1", "post-2"}
    page.fill("#explode", "1")
    assert {"spring", "post-2"} <= set(painted(page))


def test_a_spring_is_drawn_between_its_posts_as_they_move(visit):
    page = visit(small_kit())
    lengths = []
    for angle in ("0", "180"):
        page.fill("#angle", angle)
        lengths.append(page.locator("#stage .spring").evaluate("wire => wire.getBBox().width"))
    assert lengths[1] / lengths[0] == pytest.approx(110 / 50, rel=0.01)
