import math
import pickle
import random

import numpy as np
import pytest
from numpy import cos, pi, sin

from centrode.errors import InputError, MechanismError
from centrode.fields import Table, validated
from centrode.geometry.jet import Jet, values
from centrode.inputs.formula import Formula, require_finite, require_periodic

X = np.linspace(0.1, 1.4, 7)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("40 + 12·cos(φ)^1", 40 + 12 * cos(X)),
        ("r(θ) = 3 − 2 × SIN(Θ)", 3 - 2 * sin(X)),
        ("=2*PI()*t", 2 * pi * X),
        ("2phi + 3 pi phi", (2 + 3 * pi) * X),
        ("2πϕ", 2 * pi * X),
        ("sin²φ + cos^3(φ) + sin^2 2φ", sin(X) ** 2 + cos(X) ** 3 + sin(2 * X) ** 2),
        ("cos 2φ + cos3φ - sinφ cosφ", cos(2 * X) + cos(3 * X) - sin(X) * cos(X)),
        ("sin φ * cos φ + sin 2(φ + 1)", sin(X) * cos(X) + sin(2 * (X + 1))),
        ("√(1 + x²) + √3/2 + 2√x", np.sqrt(1 + X**2) + 3**0.5 / 2 + 2 * X**0.5),
        ("|x - 1| + 2|cos 3x| + ||x - 1| - 0.2|", abs(X - 1) + 2 * abs(cos(3 * X)) + abs(abs(X - 1) - 0.2)),
        ("cos(theta - 30°) + sin 30 deg", cos(X - pi / 6) + 0.5),
        ("tg(x) + ctg(x) + arctg(x)", np.tan(X) + 1 / np.tan(X) + np.arctan(X)),
        ("ln(x) + log(x) + lg(x) + log10(x) + log2(x)", 2 * np.log(X) + 2 * np.log10(X) + np.log2(X)),
        ("max(0,1 - x, x/4) + min(x, 0.5)", np.maximum(1 - X, X / 4) + np.minimum(X, 0.5)),
        ("1 + 0,25cos(x) + max(0,5; x)", 1 + cos(X) / 4 + np.maximum(0.5, X)),
        ("-x^2 + 2^-x + 2^3^0.5 + x**x", -(X**2) + 2**-X + 2**3**0.5 + X**X),
        ("1e-1x + 2e^x + .5", 0.1 * X + 2 * np.exp(X) + 0.5),
        ("(x + 1)(x - 1)[2 + {x}]", (X**2 - 1) * (2 + X)),
        ("3x^2 sin x + x⁻¹ + 2² + 1½", 3 * X**2 * sin(X) + 1 / X + 5.5),
        ("np.sin(x) +\n\u00a0math.pi", sin(X) + pi),
        ("atan2(1, x) + hypot(x, 2) + pow(2, x)", np.arctan2(1, X) + np.hypot(X, 2) + 2**X),
        ("1/2*x + 6/2/3", X / 2 + 1),
        (7, 7 + 0 * X),
    ],
)
def test_reads_what_people_type(text, expected):
    assert values(Formula(text), X) == pytest.approx(expected, rel=1e-12)
    slope = (values(Formula(text), X + 1e-6) - values(Formula(text), X - 1e-6)) / 2e-6
    assert values(Formula(text), X, 1) == pytest.approx(slope, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "1/2phi",
        "phi/2pi",
        "1/2 sin(x)",
        "e^2x",
        "sin x/2",
        "sin x^2",
        "sin 2*x",
        "cos2(x)",
        "√2x",
        "sin^-1(x)",
        "sin⁻¹x",
    ],
)
def test_refuses_to_guess(text):
    with pytest.raises(InputError, match=r"formula can be read in two ways.*brackets"):
        Formula(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "unknown name"),
        ("phi.real", "cannot have '.'"),
        ("cso(phi)", "Did you mean cos"),
        ("a*cos(phi)", "numbers for constants"),
        ("12 x cos(phi)", "two variables"),
        ("9**9**9**9", "too large"),
        ("1e999", "too large"),
        ("1/0 + x", "undefined"),
        ("(-8)^0.5", "undefined"),
        ("", "empty"),
        ("(1 + x", "closing"),
        ("1 +", "ends too early"),
        ("phi2", "lacks a sign"),
        ("1,000 + x", "decimal mark"),
        ("0,5 + max(0,5,x)", "decimal mark"),
        ("sin(x, 1)", "2 values"),
        ("r^2 = 4", "unknown name"),
        ("(" * 60 + "x" + ")" * 60, "nested"),
        ("-" * 5000 + "x", "nested"),
        pytest.param("x+" * 6000 + "x", "limit", id="long"),
        (True, "in quotes"),
        ([1], "in quotes"),
    ],
)
def test_refusals_give_the_cause(text, cause):
    with pytest.raises(InputError, match="formula") as refusal:
        Formula(text)
    assert cause in str(refusal.value)


def test_the_longest_sum_needs_no_recursion():
    assert values(Formula("x+" * 4999 + "x"), 2.0) == 10_000


def test_random_text_is_read_or_refused():
    words = "x x 2 0.5 0,5 1e9 pi e sin sqrt max pow ( ( ) ) | | + - * / ^ ² √ ° , ; = . ' _ ½ ٣".split(" ")  # noqa: SIM905
    chance, read, refusals = random.Random(1), 0, []
    for _ in range(6000):
        try:
            formula = Formula(chance.choice(["", " "]).join(chance.choices(words, k=chance.randint(1, 7))))
        except InputError as error:
            refusals.append(str(error))
        else:
            read += formula(Jet.variable(X, 3)).d(3).shape == X.shape
    assert read == 6000 - len(refusals) > 200
    assert all("formula" in message for message in refusals)


def test_numpy_functions_have_exact_derivatives():
    assert values(Formula(lambda phi: np.sin(3 * phi)), X, 5) == pytest.approx(243 * cos(3 * X), rel=1e-13)


@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_functions_of_plain_numbers_have_derivatives_up_to_a_kink(order):
    law = Formula(lambda phi: 40 + math.sin(3 * phi) if phi < 2 else math.exp(phi / 2))
    at = np.array([0, 0.5, 1.9999, 2.0001, 4, math.tau])
    expected = np.where(at < 2, 40 * (order == 0) + 3**order * sin(3 * at + order * pi / 2), np.exp(at / 2) / 2**order)
    assert values(law, at, order) == pytest.approx(expected, abs=10.0 ** (2.5 * order - 9))


def test_a_function_may_be_undefined_outside_its_range():
    law = Formula(lambda phi: 1 + phi**2 if 0 <= phi <= math.tau else None)
    assert values(law, [0, math.tau], 1) == pytest.approx([0, 2 * math.tau], abs=1e-8)
    with pytest.raises(InputError, match="no finite value"):
        require_finite(law, 0, 7, "radius")


def test_a_function_of_the_wrong_shape_is_refused():
    with pytest.raises(InputError, match="one angle"):
        Formula(lambda a, b: a + b)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("1/(x - 1)", "57.3°"),
        ("tan(x/2)", "180°"),
        ("sqrt(2 - x)", "114.6°"),
        ("ln|x - 2|", "114.6°"),
        ("1/x", "0°"),
        ("tan(x/4)", "360°"),
    ],
)
def test_finds_where_a_formula_is_not_finite(text, where):
    with pytest.raises(InputError, match=f"pitch.radius = .*formula.* at {where}"):
        require_finite(Formula(text), 0, math.tau, "pitch.radius")


@pytest.mark.parametrize(
    "text", ["0", "sin²x + cos²x", "|sin x|", "1/(1.001 + cos x)", "max(0, cos x)", "exp(-400(x-3)²)"]
)
def test_steep_and_flat_formulas_are_finite(text):
    assert require_finite(Formula(text), 0, math.tau, "radius") is None


def test_tells_by_how_much_a_formula_does_not_close():
    require_periodic(Formula("40 + cos 3x"), "radius", period=math.tau / 3)
    with pytest.raises(MechanismError, match=r"does not close.*gap of 6\.28"):
        require_periodic(Formula("40 + x"), "radius")
    with pytest.raises(MechanismError, match="multiple of 2"):
        require_periodic(Formula("40 + sin x"), "radius", period=math.pi)


def test_is_a_field_type_and_a_value():
    class Pitch(Table):
        radius: Formula

    pitch = Pitch(radius="2φ")
    assert pitch.model_dump() == {"radius": "2φ"}
    assert pickle.loads(pickle.dumps(pitch.radius)) == pitch.radius != Formula("3φ")
    with pytest.raises(InputError, match="radius = '2 \\+': the formula ends too early"):
        validated(Pitch, {"radius": "2 +"}, lambda: Pitch(radius="2 +"))
