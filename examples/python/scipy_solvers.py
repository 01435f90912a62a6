"""acmg by itself, and as the preconditioner of SciPy's cg, gmres and lobpcg."""

import inspect

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, gmres, lobpcg

import acmg

side = 200
line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
A = sparse.kronsum(line, line, format="csr")
b = np.ones(side**2)

solver = acmg.Solver(A, precision="double")
x = solver.solve(b)
own = solver.report()["iterations"]
print(f"acmg: {own} iterations")

M = solver.aspreconditioner()
tolerance = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"  # since SciPy 1.12
steps: list[object] = []
y, failure = cg(A, b, M=M, callback=steps.append, atol=0, **{tolerance: 1e-8})
print(f"cg: {len(steps)} iterations")
assert not failure and abs(len(steps) - own) <= 2 and np.allclose(x, y)

y, failure = gmres(A, b, M=M, atol=0, **{tolerance: 1e-10})
assert not failure and np.linalg.norm(b - A @ y) < 1e-8 * np.linalg.norm(b)

start = np.random.default_rng(1).standard_normal((side**2, 4))
values, _ = lobpcg(A, start, M=M, largest=False, tol=1e-9, maxiter=60)
print(f"lobpcg: the least eigenvalue is {values.min():.12g}")
assert abs(values.min() / (8 * np.sin(np.pi / (2 * side + 2)) ** 2) - 1) < 1e-10
