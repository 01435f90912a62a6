"""SciPy's matrices as the library's, and back."""

from __future__ import annotations

import os
from ctypes import byref, c_int64
from typing import Any

import numpy as np
from scipy import sparse

from ._library import MATRIX, Array, Error, Handle, InputError, c_string, call, indices, numbers


def as_sparse(a: Any, name: str) -> Any:
    if not sparse.issparse(a):
        dense = np.asarray(a)
        if dense.ndim != 2 or dense.dtype.kind not in "biufc":
            raise InputError(f"{name} must be a SciPy sparse matrix or a 2D array, not "
                             f"{type(a).__name__}; multigrid needs its entries", MATRIX)
        a = sparse.csr_matrix(numbers(dense, name, dense.dtype.kind == "c"))
    if len(a.shape) != 2:
        raise InputError(f"{name} has the shape {a.shape}; it must be a matrix", MATRIX)
    return a


def _check_lengths(name: str, expected: int, first: Array, second: Array, values: Array,
                   entries: int) -> None:
    """The library sees only addresses, and SciPy lets anyone replace a matrix's arrays."""
    if len(first) != expected or min(len(second), len(values)) < entries:
        raise InputError(f"the arrays of {name} do not have the lengths that it needs", MATRIX)


class Matrix:
    """A square matrix. The arrays of CSR with doubles and 32-bit indices are borrowed."""

    def __init__(self, a: Any, is_complex: bool = False) -> None:
        self.source = a = as_sparse(a, "A")
        self.rows: int = a.shape[0]
        if a.shape[1] != self.rows:
            raise InputError(f"A is {self.rows} x {a.shape[1]}; it must be square", MATRIX)
        self.is_complex: bool = is_complex or a.dtype.kind == "c"
        if a.format not in ("csr", "csc", "coo"):
            a = a.tocsr()
        pair = (a.row, a.col) if a.format == "coo" else (a.indptr, a.indices)
        is_wide = not self.is_complex and any(part.dtype != np.int32 for part in pair)
        first, second = (indices(part, "A", np.int64 if is_wide else np.int32) for part in pair)
        values = np.ascontiguousarray(numbers(a.data, "A", self.is_complex))
        name = f"matrix_from_{a.format}" + ("_complex" if self.is_complex else "64" * is_wide)
        if a.format == "coo":
            _check_lengths("A", len(values), first, second, values, len(values))
            self.handle = Handle(name, self.rows, len(values), first, second, values, 0, 0)
            return
        _check_lengths("A", self.rows + 1, first, second, values, first[-1] if len(first) else 0)
        self.handle = Handle("matrix_view_csr" if name == "matrix_from_csr" else name, self.rows,
                             first, second, values, 0, 0)


def rectangular_matrix(a: Any, name: str) -> Handle:
    a = as_sparse(a, name).tocsr()
    start, columns = indices(a.indptr, name), indices(a.indices, name)
    values = np.ascontiguousarray(numbers(a.data, name))
    _check_lengths(name, a.shape[0] + 1, start, columns, values, start[-1] if len(start) else 0)
    return Handle("matrix_from_rectangular_csr", *a.shape, start, columns, values, 0)


def read_matrix(path: str | os.PathLike[str]) -> sparse.csr_matrix:
    """Matrix Market, Harwell-Boeing, PETSc binary, hypre IJ, Abaqus, CalculiX or plain triplets."""
    name, suffix = c_string(os.fsdecode(path)), ""
    try:
        handle = Handle("matrix_read", name)
    except Error as error:
        if "acmg_matrix_read_complex" not in str(error):
            raise
        handle, suffix = Handle("matrix_read_complex", name), "_complex"
    sizes = [c_int64() for _ in range(3)]
    call("matrix_size", handle, *map(byref, sizes))
    rows, columns, entries = (size.value for size in sizes)
    start, column = np.empty(rows + 1, np.int32), np.empty(entries, np.int32)
    values = np.empty(entries, np.complex128 if suffix else np.float64)
    call("matrix_to_csr" + suffix, handle, rows, entries, start, column, values, 0)
    return sparse.csr_matrix((values, column, start), shape=(rows, columns))
