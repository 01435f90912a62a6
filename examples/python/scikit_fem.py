"""-div grad u = f in scikit-fem: acmg solves it, and then makes the nodal values more accurate."""

from typing import Any

import numpy as np
import skfem
from skfem.models.poisson import laplace

import acmg


def exact(x: Any) -> Any:
    return np.sin(np.pi * x[0]) * np.sin(2 * np.pi * x[1])


def load(v: Any, w: Any) -> Any:
    return 5 * np.pi**2 * exact(w.x) * v


mesh = skfem.MeshTri().refined(7)
basis = skfem.Basis(mesh, skfem.ElementTriP1(), intorder=4)
A, b = skfem.enforce(laplace.assemble(basis), skfem.LinearForm(load).assemble(basis),
                     D=basis.get_dofs())

plain = acmg.solve(A, b, elements=mesh.t, coordinates=mesh.p)
better, estimate = acmg.composite(A, b, mesh.t, mesh.p)

plain_error, better_error = (abs(x - exact(mesh.p)).max() for x in (plain, better))
print(f"largest nodal error: {plain_error:.1e}, estimated as {abs(estimate).max():.1e}; "
      f"on the composite mesh {better_error:.1e}")
assert better_error < plain_error / 50
