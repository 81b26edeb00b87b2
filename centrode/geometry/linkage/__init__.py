"""Planar linkages with one input, solved in closed form on jets.

A `Chain` is written down in the order in which it can be solved: fixed joints, the crank, then
two-link groups and rigid points. Each link has its own axes. `solve` finds the range of the input
and the change points once; after that, any input can be asked for, in any order.

    chain = Chain()
    chain.fixed("O", 0)
    chain.fixed("C", 100)
    chain.crank("crank", pivot="O")
    chain.point("A", on="crank", at=30)
    chain.pin("B", ("A", "C"), (100, 80), side=LEFT, links=("coupler", "rocker"))
    chain.point("D", on="coupler", at=140 + 70j)
    chain.yoke("Y", through="D", guide=Guide(FRAME, 150 + 90j, 1j), links=("output", "block"))

    movement = solve(chain)                     # .start, .end, .closed, .change_points
    movement.state(at, 5).joint("D").d(5)       # many joints and links from one evaluation
    movement.path("D")                          # a Curve
    movement.motion("coupler")                  # a Motion, whose angle never jumps
    movement.slide("output")                    # a Law: how far a slider is along its guide
    movement.transmission_angle(at)             # the least of all groups

A link carries any number of points, so a follower that is rigid with a second crank is one link
with one more `point`. The groups are `pin` (RRR), `slider` (RRP), `slot` (RPR), `crossing` (PRP)
and `yoke` (RPP). For many designs at once, write the lengths as columns and call
`unscanned(chain).state(at)`.
"""

from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import AHEAD, BEHIND, FRAME, LEFT, RIGHT, Guide
from centrode.geometry.linkage.movement import Movement
from centrode.geometry.linkage.reach import solve, unscanned
from centrode.geometry.linkage.state import State

__all__ = ["AHEAD", "BEHIND", "FRAME", "LEFT", "RIGHT", "Chain", "Guide", "Movement", "State", "solve", "unscanned"]
