"""libacmg through ctypes, which releases the interpreter lock during each call."""

from __future__ import annotations

import ctypes
import weakref
from ctypes import byref, c_char_p, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]

NOT_CONVERGED, ARGUMENT, MATRIX, MESH, OPTION, MEMORY, REFUSED = 1, -1, -2, -3, -4, -6, -9


class Error(RuntimeError):
    """The library's message, with the C interface's code as `status`."""

    def __init__(self, message: str, status: int = ARGUMENT) -> None:
        super().__init__(message)
        self.status = status


class InputError(Error, ValueError):
    """A bad matrix, mesh, vector or option."""


class Refused(Error):
    """The method that was asked for is not sound for this input."""


class OutOfMemory(Error, MemoryError):
    """The call changed nothing."""


class NotConverged(Error):
    """`x` is the iterate with the least residual."""

    x: Array


class AcmgWarning(UserWarning):
    """A result stands, but something about it or its input deserves a look."""


def library_path(name: str) -> Path:
    return Path(__file__).parent / f"lib{name}.so.1"


_library = ctypes.CDLL(str(library_path("acmg")))
_library.acmg_last_error.restype = _library.acmg_version.restype = c_char_p

# The arguments of each function in acmg.h: an int32_t, an int64_t (long), or a pointer.
_SIGNATURES = {
    "apply_adjoint_complex": "plpp",
    "apply_many": "plipp",
    "apply_many_complex": "plipp",
    "apply_transposed": "plpp",
    "composite_create": "pplpp",
    "composite_destroy": "p",
    "composite_set_regions": "plp",
    "composite_set_source": "plp",
    "composite_solve": "pplpp",
    "create": "p",
    "destroy": "p",
    "matrix_destroy": "p",
    "matrix_from_coo": "llpppiip",
    "matrix_from_coo64": "llpppiip",
    "matrix_from_coo_complex": "llpppiip",
    "matrix_from_csc": "lpppiip",
    "matrix_from_csc64": "lpppiip",
    "matrix_from_csc_complex": "lpppiip",
    "matrix_from_csr64": "lpppiip",
    "matrix_from_csr_complex": "lpppiip",
    "matrix_from_rectangular_csr": "llpppip",
    "matrix_read": "pp",
    "matrix_read_complex": "pp",
    "matrix_size": "pppp",
    "matrix_to_csr": "pllpppi",
    "matrix_to_csr_complex": "pllpppi",
    "matrix_view_csr": "lpppiip",
    "mesh_destroy": "p",
    "mesh_set_coordinates": "plip",
    "mesh_set_unknowns": "plipi",
    "mesh_view": "illippip",
    "option_info": "ipppp",
    "report": "ppp",
    "set_discrete_gradient": "ppip",
    "set_fields": "plp",
    "set_log": "ppp",
    "set_near_nullspace": "plip",
    "set_option": "ppp",
    "set_progress": "ppp",
    "set_prolongations": "pip",
    "set_schur_approximation": "pp",
    "setup": "ppp",
    "solve_many": "plipp",
    "solve_many_complex": "plipp",
    "update": "pp",
}
for _name, _letters in _SIGNATURES.items():
    getattr(_library, f"acmg_{_name}").argtypes = [
        {"i": c_int32, "l": c_int64, "p": c_void_p}[letter] for letter in _letters
    ]

_KINDS: dict[int, type[Error]] = {
    NOT_CONVERGED: NotConverged,
    ARGUMENT: InputError,
    MATRIX: InputError,
    MESH: InputError,
    OPTION: InputError,
    MEMORY: OutOfMemory,
    REFUSED: Refused,
}


def text_of(value: bytes | None) -> str:
    return (value or b"").decode(errors="replace")


def version() -> str:
    return text_of(_library.acmg_version())


def option_count() -> int:
    return int(_library.acmg_option_count())


def c_string(text: str) -> bytes:
    if "\0" in text:
        raise InputError(f"{text!r} holds a null character")
    return text.encode(errors="surrogateescape")


def call(name: str, *arguments: object) -> None:
    """Calls acmg_NAME, with an array as its address, and raises unless it succeeds."""
    plain = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
    status = getattr(_library, f"acmg_{name}")(*plain)
    if status != 0:
        raise _KINDS.get(status, Error)(text_of(_library.acmg_last_error()), status)


class Handle:
    """Owns what acmg_NAME makes, and keeps the arrays that it borrows alive."""

    def __init__(self, name: str, *arguments: object) -> None:
        self._as_parameter_ = c_void_p()
        call(name, *arguments, byref(self._as_parameter_))
        self.borrowed = arguments if "view" in name else ()
        kind = name[: name.find("_") + 1]
        destroy = getattr(_library, f"acmg_{kind}destroy")
        # At exit a daemon thread may still be within a call.
        weakref.finalize(self, destroy, byref(self._as_parameter_)).atexit = False


def numbers(values: object, name: str, is_complex: bool = False) -> Array:
    """As doubles or complex doubles, and not copied if they are."""
    array = np.asarray(values)
    if array.dtype.kind not in ("biufc" if is_complex else "biuf"):
        kind = "numbers" if is_complex else "real numbers"
        raise InputError(f"{name} must hold {kind}, not {array.dtype}")
    return array.astype(np.complex128 if is_complex else np.float64, copy=False)


def indices(values: object, name: str, dtype: npt.DTypeLike = np.int32) -> Array:
    """Contiguous, and not copied if they have that type."""
    array = np.asarray(values)
    if array.dtype != dtype and array.size > 0:
        if array.dtype.kind not in "biuf" or (array.dtype.kind == "f" and np.any(array % 1 != 0)):
            raise InputError(f"{name} must hold whole numbers")
        most = np.iinfo(np.dtype(dtype).type).max
        if int(array.max()) > most or int(array.min()) < -most:
            raise InputError(f"{name} holds a number past the limit of {most}")
    return np.ascontiguousarray(array, dtype)
