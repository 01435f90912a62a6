"""acmg as a preconditioner of petsc4py, on any number of ranks.

    acmg.petsc.register()
    ksp.getPC().setType("acmg")
    acmg.petsc.set_elements(ksp.getPC(), elements)  # optional
"""

from __future__ import annotations

import ctypes
import functools
from typing import Any

import numpy as np
from petsc4py import PETSc

from ._library import Error, library_path
from ._mesh import elements_of


def _address_of_petsc(library: ctypes.CDLL) -> int | None:
    return ctypes.cast(library.PCRegister, ctypes.c_void_p).value


@functools.cache
def _plugin() -> ctypes.CDLL:
    remedy = "install acmg again, with PETSC_DIR and PETSC_ARCH as petsc4py.get_config() has them"
    path = library_path("acmg_petsc")
    if not path.exists():
        raise Error(f"acmg was built where no PETSc of real doubles was found; {remedy}")
    try:
        plugin = ctypes.CDLL(str(path))
    except OSError as error:
        raise Error(f"acmg's plug-in cannot be loaded ({error}); {remedy}") from None
    if _address_of_petsc(plugin) != _address_of_petsc(ctypes.CDLL(PETSc.__file__)):
        raise Error(f"acmg was built for another PETSc than petsc4py's; {remedy}")
    return plugin


def _check(code: int) -> None:
    if code != 0:
        raise PETSc.Error(code)


def register() -> None:
    """Makes the PC type "acmg" known. Its options are -pc_acmg_NAME."""
    _check(_plugin().acmg_petsc_register())


def _most_on_any_rank(pc: Any, count: int) -> int:
    counts = PETSc.Vec().createMPI((1, None), comm=pc.getComm())
    counts.getArray()[0] = count
    most = int(counts.max()[1])
    counts.destroy()
    return most


def set_elements(pc: Any, elements: Any, nodes: int | None = None) -> None:
    """Gives a PC this rank's elements, in global node numbers from 0. Collective.

    `elements` are as for acmg.Solver. `nodes` counts those of all ranks; by default it ends with
    the last that any element names.
    """
    if not isinstance(pc, PETSc.PC):
        raise TypeError(f"pc is {type(pc).__name__}; give a PC, such as ksp.getPC()")
    cells = elements_of(elements, PETSc.IntType)
    if nodes is None:
        nodes = _most_on_any_rank(pc, int(cells.nodes.max(initial=-1)) + 1)
    integer = np.ctypeslib.as_ctypes_type(PETSc.IntType)
    start = None if cells.start is None else ctypes.c_void_p(cells.start.ctypes.data)
    _check(_plugin().acmg_petsc_set_elements(
        ctypes.c_void_p(pc.handle), integer(nodes), integer(cells.size),
        integer(cells.nodes_per_element), start, ctypes.c_void_p(cells.nodes.ctypes.data),
        integer(0)))
