"""The verdict on strength, from stresses that are given."""

import pytest

from centrode.model import Mechanism, Stress, cycle
from centrode.settings.stock import contact_modulus, materials, mistaken_modulus
from centrode.verify.strength import material_cures, with_strength
from tests.firing import fires


def judged(*stresses):
    return with_strength(Mechanism(parts=[], inputs=cycle(), stresses=stresses))


def test_the_weakest_place_is_the_one_nearest_its_own_limit():
    mechanism = judged(Stress("the pin", 100, 250), Stress("the plate", 12, 15, estimated=True))
    (check,) = mechanism.checks
    assert (check.status, mechanism.figures["safety_factor"]) == ("pass", 1.25)
    assert all(words in check.message for words in ("the plate", "estimated", "nominal"))


def test_without_stresses_nothing_is_judged():
    assert (judged().checks, judged().figures) == ([], {})


def test_the_cure_relieves_every_overloaded_place():
    def stress(value, thickness):
        better = material_cures("stock.material", lambda material: material.root_limit >= value)
        return Stress("a tooth", value, 10, cures=[{"stock.thickness": thickness}, *better])

    check = fires(judged(stress(300, 8), stress(20, 12)), "strength", "fail")
    assert check.change == {"stock.thickness": 12}
    assert '"hardened-steel"' in check.remedy
    assert '"steel"' not in check.remedy


def test_cures_of_different_keys_are_given_together():
    pin, link = Stress("a", 2, 1, cures=[{"links.pin": 8}]), Stress("b", 3, 1, cures=[{"stock.thickness": 6}])
    assert fires(judged(pin, link), "strength").change == {"links.pin": 8, "stock.thickness": 6}


def test_steel_on_steel_has_the_published_elasticity_factor():
    steel = materials()["steel"]
    assert (contact_modulus(steel, steel) / 3.14159265) ** 0.5 == pytest.approx(189.8, abs=0.05)


@pytest.mark.parametrize(
    ("typed", "meant"), [(210, ("GPa", 210000)), (2.1e11, ("Pa", 210000)), (30e6, ("psi", 206800))]
)
def test_a_modulus_in_another_unit_is_recognised(typed, meant):
    assert mistaken_modulus(typed) == meant
    assert not any(mistaken_modulus(material.modulus) for material in materials().values())
