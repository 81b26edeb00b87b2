"""Small chains, and the textbook formulas that they are tested against."""

import numpy as np

from centrode.geometry.linkage import LEFT, Chain

TURN = np.radians(np.arange(0.3, 360, 1.7))


def cranked(length, **fixed):
    chain = Chain()
    for joint, at in {"O": 0, **fixed}.items():
        chain.fixed(joint, at)
    chain.crank("crank", pivot="O")
    chain.point("A", on="crank", at=length)
    return chain


def four_bar(frame, crank, coupler, rocker, side=LEFT, *, rebound=False):
    chain = cranked(crank, C=frame)
    chain.pin("B", ("A", "C"), (coupler, rocker), side=side, links=("coupler", "rocker"), rebound=rebound)
    return chain


def rocker_angle(frame, crank, coupler, rocker, phi, side=LEFT):
    """By the cosine rule in the triangle A, B, C."""
    diagonal = crank * np.exp(1j * phi) - frame
    cosine = (abs(diagonal) ** 2 + rocker**2 - coupler**2) / (2 * abs(diagonal) * rocker)
    return np.angle(diagonal) - side * np.arccos(cosine)


def differenced(function, at, step=1e-3):
    """A first derivative by central differences of the fourth order."""
    near, far = (function(at + k * step) - function(at - k * step) for k in (1, 2))
    return (8 * near - far) / (12 * step)
