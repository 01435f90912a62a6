"""SciPy's cg with acmg as its preconditioner, through ctypes.

Usage: python3 scipy_cg.py [path of libacmg.so]
"""

import ctypes
import inspect
import sys
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_int64, c_void_p

import numpy as np
import numpy.typing as npt
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

Vector = npt.NDArray[np.float64]

acmg = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libacmg.so.1")
doubles = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
integers = np.ctypeslib.ndpointer(np.int32, flags="C_CONTIGUOUS")
acmg.acmg_last_error.restype = c_char_p
acmg.acmg_matrix_from_csr.argtypes = [
    c_int64, integers, integers, doubles, c_int32, c_int32, POINTER(c_void_p),
]
acmg.acmg_apply.argtypes = acmg.acmg_solve.argtypes = [c_void_p, c_int64, doubles, doubles]


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(acmg.acmg_last_error().decode())


def set_up(a: sparse.csr_matrix) -> c_void_p:
    matrix, solver = c_void_p(), c_void_p()
    check(acmg.acmg_matrix_from_csr(a.shape[0], a.indptr, a.indices, a.data, 0, 0, byref(matrix)))
    check(acmg.acmg_create(byref(solver)))
    check(acmg.acmg_setup(solver, matrix, None))
    acmg.acmg_matrix_destroy(byref(matrix))
    return solver


def preconditioner(solver: c_void_p, n: int) -> LinearOperator:
    def apply(r: Vector) -> Vector:
        z = np.empty(n)
        check(acmg.acmg_apply(solver, n, np.ascontiguousarray(r, np.float64), z))
        return z

    return LinearOperator((n, n), matvec=apply, dtype=np.float64)


def main() -> int:
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(200, 200))
    a = sparse.kronsum(line, line, format="csr")
    n = a.shape[0]
    b = np.ones(n)
    solver = set_up(a)

    steps: list[Vector] = []
    tolerance = {"rtol" if "rtol" in inspect.signature(cg).parameters else "tol": 1e-8}
    x, failure = cg(a, b, M=preconditioner(solver, n), callback=steps.append, atol=0, **tolerance)

    y, own = np.zeros(n), c_double()
    check(acmg.acmg_solve(solver, n, b, y))
    check(acmg.acmg_get_statistic(solver, b"iterations", byref(own)))
    acmg.acmg_destroy(byref(solver))
    print(f"{len(steps)} iterations; acmg_solve takes {own.value:g}")
    return 0 if not failure and abs(len(steps) - own.value) <= 2 and np.allclose(x, y) else 1


if __name__ == "__main__":
    sys.exit(main())
