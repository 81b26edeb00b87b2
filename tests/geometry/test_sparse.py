import numpy as np
import pytest

from centrode.geometry.sparse import NormalEquations


def test_many_sparse_systems_have_the_solutions_of_the_dense_ones():
    rng, unknowns, systems = np.random.default_rng(1), 12, 5
    rows = [{int(i): rng.normal(size=systems) for i in rng.choice(unknowns, 3, replace=False)} for _ in range(16)]
    dense = np.array([[row.get(i, np.zeros(systems)) for i in range(unknowns)] for row in rows]).transpose(2, 0, 1)
    sides = rng.normal(size=(unknowns, 2, systems))
    wanted = np.linalg.solve(dense.swapaxes(1, 2) @ dense + 0.01 * np.eye(unknowns), sides.transpose(2, 0, 1))
    found = NormalEquations(rows, unknowns=unknowns, systems=systems, damping=0.01).solve(sides)
    assert found.transpose(2, 0, 1) == pytest.approx(wanted)
