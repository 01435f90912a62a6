"""Algebraic multigrid for SciPy's sparse matrices.

    x = acmg.solve(A, b)
    x, info = scipy.sparse.linalg.cg(A, b, M=acmg.Solver(A).aspreconditioner())

Options are keywords, with the names that options() lists. acmg.petsc serves petsc4py.
"""

from ._library import AcmgWarning, Error, InputError, NotConverged, OutOfMemory, Refused
from ._library import version as _version
from ._matrix import read_matrix
from ._solver import Option, Report, Solver, composite, options, solve

__version__ = _version()
__all__ = [
    "AcmgWarning",
    "Error",
    "InputError",
    "NotConverged",
    "Option",
    "OutOfMemory",
    "Refused",
    "Report",
    "Solver",
    "composite",
    "options",
    "read_matrix",
    "solve",
]
