"""Torques, forces and stresses of gears, against ISO 6336's factors and closed forms."""

import numpy as np
import pytest

from centrode import GearPair, InputError
from centrode.machine.mass import mass_properties
from tests.firing import fires

ELLIPSE = {"pitch": {"ellipse": {"eccentricity": 0.25}}, "teeth": {"count": 26, "module": 3}}
ALPHA = np.radians(20)


def loaded(design):
    """With the loads, but without the verifier's time."""
    return design.measured(design.assemble())


def curve(mechanism, name):
    return next(each.values for each in mechanism.curves if each.name == name)


def round_pair(counts, **more):
    teeth = {"count": counts, "module": 3, "backlash": 0}
    return GearPair(pitch={"radius": "1"}, teeth=teeth, **{"stock": {"thickness": 10}, "load": {"torque": 20}} | more)


@pytest.mark.parametrize(
    ("counts", "form", "notch"), [((20, 20), 1.7123, 1.7758), ((20, 40), 1.5934, 1.8160), ((30, 30), 1.4165, 1.9266)]
)
def test_round_gears_have_the_stresses_of_method_b_and_of_hertz(counts, form, notch):
    figures, (first, second) = loaded(round_pair(counts)).figures, 1.5 * np.array(counts)
    force = 20000 / first
    assert figures["root_stress_max_mpa"] == pytest.approx(force * form * notch / (10 * 3), rel=1e-3)
    # The pinion's flank is sharpest, of those in single contact, one base pitch before its tip leaves.
    radius = np.sqrt((first + 3) ** 2 - (first * np.cos(ALPHA)) ** 2) - 3 * np.pi * np.cos(ALPHA)
    bend = 1 / radius + 1 / ((first + second) * np.sin(ALPHA) - radius)
    assert figures["contact_stress_max_mpa"] == pytest.approx(
        189.8 * np.sqrt(force / np.cos(ALPHA) / 10 * bend), rel=1e-3
    )


def test_a_ring_is_as_hertz_has_it_and_its_pinion_bears_less_than_against_a_wheel():
    ring, wheel = (loaded(round_pair((24, 72), mesh=mesh)).figures for mesh in ("internal", "external"))
    radius = np.sqrt(39**2 - (36 * np.cos(ALPHA)) ** 2) - 3 * np.pi * np.cos(ALPHA)
    bend = 1 / radius - 1 / (72 * np.sin(ALPHA) + radius)
    hertz = 189.8 * np.sqrt(20000 / 36 / np.cos(ALPHA) / 10 * bend)
    assert ring["contact_stress_max_mpa"] == pytest.approx(hertz, rel=5e-3)
    assert 0.7 < ring["root_stress_max_mpa"] / wheel["root_stress_max_mpa"] < 1


def test_the_power_put_in_goes_to_the_load_and_into_speed():
    mechanism = loaded(GearPair(**ELLIPSE, load={"driven_torque": "8 + 2*sin(phi)", "rpm": 300, "inertia": 1000}))
    phi, omega = mechanism.inputs, 10 * np.pi
    ratio = (1 - 0.25**2) / (1 + 0.25**2 - 0.5 * np.cos(phi))
    energy = (1000 + mass_properties(mechanism.part("driven")).inertia) * 1e-6 * (omega * ratio) ** 2 / 2
    wanted = (8 + 2 * np.sin(phi)) * ratio + np.gradient(energy, phi, edge_order=2)
    assert curve(mechanism, "driver_torque_n_m") == pytest.approx(wanted, abs=2e-3)


def test_the_tooth_force_acts_square_to_the_driving_flank():
    design = GearPair(**ELLIPSE, load={"torque": 10})
    mechanism = loaded(design)
    flanks = mechanism.contacts[0].mesh.gearing.toothing.cut.first.flanks
    place, along = (each[flanks.side < 0] for each in flanks.frame(np.zeros(len(flanks))))
    arm, phi = abs((place / along).real), np.angle(place) % (2 * np.pi)
    assert np.interp(phi, mechanism.inputs, curve(mechanism, "tooth_force_n")) == pytest.approx(10000 / arm, rel=1e-4)
    angle = np.interp(phi, mechanism.inputs, curve(mechanism, "driving_pressure_angle_deg"))
    assert np.cos(np.radians(angle)) == pytest.approx(arm / abs(place), rel=1e-4)


def test_a_symmetric_pair_bears_the_same_either_way():
    forward, back = (loaded(GearPair(**ELLIPSE, load={"torque": torque})).figures for torque in (10, -10))
    assert forward == pytest.approx(back, rel=1e-4)


def test_an_eccentric_pinion_shakes_and_a_rack_takes_a_force():
    design = GearPair(mesh="rack", pitch={"ratio": "30"}, teeth={"count": 20}, load={"driven_torque": 500})
    figures = loaded(design).figures
    assert (figures["driver_torque_max_n_m"], figures["guide_force_max_n"]) == pytest.approx((15, 500 * np.tan(ALPHA)))
    mechanism = loaded(GearPair(**ELLIPSE, load={"rpm": 600}))
    (mass, center, _), (other, offset, _) = map(mass_properties, mechanism.parts)
    # At input 0 the driven wheel is at its fastest, and both centres of mass lie on the line of centres.
    wanted = abs(mass * center + other * offset * (1.25 / 0.75) ** 2) * (20 * np.pi) ** 2 / 1000
    assert curve(mechanism, "shaking_force_n")[0] == pytest.approx(wanted, rel=1e-3)


def test_a_reversing_torque_warns_with_the_speed_that_ends_it():
    design = GearPair(**ELLIPSE, load={"torque": 1, "rpm": 900, "inertia": 5000})
    change = fires(loaded(design), "torque-reversal", "warn").change
    assert 0 <= curve(loaded(design.with_changes(change)), "driver_torque_n_m").min() < 0.03


def test_each_cure_of_overloaded_teeth_makes_them_hold():
    design = GearPair(**ELLIPSE, stock={"material": "steel"}, load={"torque": 3, "rpm": 100})
    mechanism = design.build(force=True)
    assert "flank of tooth" in fires(mechanism, "strength", "fail").message
    cures = mechanism.stresses[0].cures
    assert [next(iter(cure)) for cure in cures[:3]] == ["stock.thickness", "teeth.module", "stock.material"]
    factors = [design.with_changes(cure).build().figures["safety_factor"] for cure in cures[:3]]
    assert min(factors) >= 1
    assert max(factors[:2]) < 1.12


def test_without_a_material_stresses_are_given_but_not_judged():
    mechanism = round_pair((20, 20), load={"torque": 2000}).build()
    assert mechanism.figures["root_stress_max_mpa"] > 1000
    assert not mechanism.stresses


@pytest.mark.parametrize(
    "load", [{}, {"torque": 1, "driven_torque": 1}, {"torque": 1, "inertia": 5}, {"torque": "1/phi"}]
)
def test_a_load_that_says_too_little_or_too_much_is_refused(load):
    with pytest.raises(InputError, match="load"):
        loaded(round_pair((20, 20), load=load))


def test_a_kit_has_its_shafts_judged_and_a_counterweight_stills_the_driver():
    parts = {"driver": {"balance": "counterweight"}}
    mechanism = GearPair(
        **ELLIPSE, kit={}, parts=parts, stock={"material": "steel"}, load={"torque": 0.2, "rpm": 100}
    ).build()
    assert any("shaft" in stress.where for stress in mechanism.stresses)
    assert curve(mechanism, "driver_shaft_force_n") == pytest.approx(curve(mechanism, "tooth_force_n"), rel=1e-3)


def test_a_span_shorter_than_a_tooth_is_still_rated():
    short, whole = (
        GearPair(pitch={"ratio": "1"}, span=span, center_distance=60, teeth={"module": 2}, load={"torque": 1})
        for span in ([0, 1], None)
    )
    assert loaded(short).figures["root_stress_max_mpa"] == pytest.approx(
        loaded(whole).figures["root_stress_max_mpa"], rel=0.02
    )
