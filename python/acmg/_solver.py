from __future__ import annotations

import json
import threading
import warnings
from collections.abc import Iterable, Iterator
from ctypes import CFUNCTYPE, byref, c_char_p, c_int32, c_void_p
from typing import Any, NamedTuple, Union

import numpy as np
import numpy.typing as npt
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ._library import (MESH, AcmgWarning, Array, Error, Handle, InputError, NotConverged, c_string,
                       call, indices, numbers, option_count, text_of)
from ._matrix import Matrix, rectangular_matrix
from ._mesh import coordinates_of, make_mesh

Value = Union[str, float, bool]

_LOG_WARNING = 1
_LogCallback = CFUNCTYPE(None, c_void_p, c_int32, c_char_p)
_ProgressCallback = CFUNCTYPE(c_int32)  # its arguments are of no use here


class Option(NamedTuple):
    values: str
    default: str
    help: str


def options() -> dict[str, Option]:
    """The keywords that solve, composite and Solver take."""
    table = {}
    for index in range(option_count()):
        texts = [c_char_p() for _ in range(4)]
        call("option_info", index, *map(byref, texts))
        name, *rest = (text_of(text.value) for text in texts)
        table[name] = Option(*rest)
    return table


class Report(dict[str, Any]):
    """The keys of the command's JSON. Printed, it is the command's text."""

    text = ""

    def __str__(self) -> str:
        return self.text


def _watch_for_signals(caught: list[BaseException]) -> Iterator[int]:
    """Gives 1, which cancels, once a handler has raised. ctypes would swallow what is raised on
    entering a function, but a generator goes on within its `try`."""
    try:
        while True:
            yield 0
    except (KeyboardInterrupt, SystemExit, Exception) as error:
        caught.append(error)
    while True:
        yield 1


class _Engine:
    """An acmg_solver, whose warnings become Python's and whose long calls heed Ctrl-C."""

    def __init__(self, settings: dict[str, Value]) -> None:
        self.handle = Handle("create")
        self._messages: list[str] = []
        messages = self._messages

        def log(_context: object, severity: int, message: bytes) -> None:
            if severity == _LOG_WARNING:
                messages.append(text_of(message))

        self._log = _LogCallback(log)
        self._lock = threading.RLock()
        self.call("set_log", self._log, None)
        self.set(settings)

    def call(self, name: str, *arguments: object) -> None:
        with self._lock:
            call(name, self.handle, *arguments)

    def set(self, settings: dict[str, Value]) -> None:
        for name, value in settings.items():
            text = str(value).lower() if isinstance(value, (bool, np.bool_)) else str(value)
            self.call("set_option", c_string(name), c_string(text))

    def run(self, name: str, *arguments: object) -> None:
        caught: list[BaseException] = []
        watcher = _watch_for_signals(caught)
        next(watcher)
        progress = _ProgressCallback(watcher.__next__)
        with self._lock:
            try:
                if threading.current_thread() is threading.main_thread():
                    self.call("set_progress", progress, None)
                self.call(name, *arguments)
            except Error:
                if not caught:
                    raise
            finally:
                self.call("set_progress", None, None)
                while self._messages:
                    warnings.warn(self._messages.pop(0), AcmgWarning, stacklevel=3)
        if caught:
            raise caught[0]

    def report(self) -> Report:
        def text(form: bytes) -> str:
            result = c_char_p()
            self.call("report", form, byref(result))
            return text_of(result.value)

        with self._lock:
            report = Report(json.loads(text(b"json")))
            report.text = text(b"text")
        return report


def _by_vectors(values: Any, name: str, rows: int) -> Array:
    """[count][rows], from a vector or from vectors in columns."""
    array = np.asarray(values.toarray() if sparse.issparse(values) else values)
    array = numbers(array, name, array.dtype.kind == "c")
    if array.ndim not in (1, 2) or len(array) != rows:
        raise InputError(f"{name} has the shape {array.shape}, but A has {rows} rows")
    return np.ascontiguousarray(np.atleast_2d(array.T))


def _shaped_like(vectors: Array, given: Any) -> Array:
    result: Array = vectors[0] if np.ndim(given) == 1 else vectors.T
    return result


class Solver:
    """The multigrid hierarchy of a SciPy sparse matrix A, real or complex.

    elements        a meshio mesh, an array with a row for each element, or a list of such arrays
    coordinates     a row for each node; a meshio mesh brings its own
    near_nullspace  modes of low energy, one a column
    unknowns        for each node the row of each component, or -1, unless they go node by node
    fields          a label for each row of a saddle point
    schur           a matrix like its Schur complement, such as the pressure mass matrix
    gradient        edges by vertices, for edge elements; coordinates are then the vertices'
    prolongations   your own, finest first

    A and the elements are borrowed, not copied: change A only just before update(). Threads may
    share a solver, and then take turns.
    """

    def __init__(self, A: Any, elements: Any = None, coordinates: npt.ArrayLike | None = None,
                 near_nullspace: npt.ArrayLike | None = None, *,
                 unknowns: npt.ArrayLike | None = None, fields: npt.ArrayLike | None = None,
                 schur: Any = None, gradient: Any = None, prolongations: Iterable[Any] = (),
                 **options: Value) -> None:
        self._engine = _Engine(options)
        self._chooses_precision = options.get("precision", "auto") == "auto"
        matrix = Matrix(A)
        self.shape = (matrix.rows, matrix.rows)
        self.dtype = np.dtype(np.complex128 if matrix.is_complex else np.float64)
        self._suffix = "_complex" if matrix.is_complex else ""
        if gradient is not None:
            self._give_gradient(gradient, coordinates)
            elements = coordinates = unknowns = None
        self._give_hints(near_nullspace, fields, schur, list(prolongations))
        self._mesh = make_mesh(matrix.rows, elements, coordinates, unknowns)
        self._engine.run("setup", matrix.handle, self._mesh)
        self._keep(matrix)

    def _keep(self, matrix: Matrix) -> None:
        """A handle that has copied goes, and with it the copy."""
        self._matrix = matrix.source
        self._borrowed = matrix.handle.borrowed

    def _give_gradient(self, gradient: Any, coordinates: Any) -> None:
        handle = rectangular_matrix(gradient, "gradient")
        vertices = np.shape(gradient)[1]
        points = np.empty((0, 3)) if coordinates is None else coordinates_of(coordinates, 2)
        if len(points) != vertices:
            raise InputError(f"gradient needs coordinates for each of its {vertices} vertices, "
                             f"and {len(points)} are given", MESH)
        self._engine.call("set_discrete_gradient", handle, points.shape[1], points)

    def _give_hints(self, modes: Any, fields: Any, schur: Any, prolongations: list[Any]) -> None:
        if modes is not None:
            modes = numbers(modes, "near_nullspace")
            modes = _by_vectors(modes, "near_nullspace", len(np.atleast_1d(modes)))
            self._engine.call("set_near_nullspace", modes.shape[1], len(modes), modes)
        if fields is not None:
            fields = indices(fields, "fields")
            self._engine.call("set_fields", fields.size, fields)
        if schur is not None:
            self._engine.call("set_schur_approximation", rectangular_matrix(schur, "schur"))
        handles = [rectangular_matrix(p, "a prolongation") for p in prolongations]
        addresses = (c_void_p * len(handles))(*(handle._as_parameter_ for handle in handles))
        self._engine.call("set_prolongations", len(handles), addresses)

    def _in_own_numbers(self, vectors: Array, in_parts: bool) -> Array:
        """A real matrix takes the two parts of a complex vector as two vectors."""
        if in_parts:
            return np.concatenate([vectors.real, vectors.imag])
        return vectors.astype(self.dtype, copy=False)

    def solve(self, b: npt.ArrayLike, x0: npt.ArrayLike | None = None) -> Array:
        """x with A x = b, for a vector or for vectors in columns. Raises NotConverged."""
        loads = _by_vectors(b, "b", self.shape[0])
        x = np.zeros_like(loads) if x0 is None else _by_vectors(x0, "x0", self.shape[0]).copy()
        if x.shape != loads.shape:
            raise InputError(f"x0 holds {len(x)} vectors, and b {len(loads)}")
        in_parts = self.dtype != np.result_type(self.dtype, loads, x)
        loads, x = self._in_own_numbers(loads, in_parts), self._in_own_numbers(x, in_parts)
        try:
            if len(x) > 0:
                self._engine.run("solve_many" + self._suffix, self.shape[0], len(x), loads, x)
        except NotConverged as error:
            error.x = _shaped_like(_joined(x, in_parts), b)
            raise
        return _shaped_like(_joined(x, in_parts), b)

    def update(self, A: Any) -> None:
        """Takes new values on the same pattern, at a fraction of the cost of a new Solver."""
        matrix = Matrix(A, self.dtype.kind == "c")
        self._engine.run("update", matrix.handle)
        self._keep(matrix)

    def set(self, **options: Value) -> None:
        """Changes options of the iteration, such as tolerance and max_iterations."""
        self._engine.set(options)

    def _apply(self, r: Array, adjoint: bool) -> Array:
        vectors = _by_vectors(r, "the vector", self.shape[0])
        in_parts = self.dtype != np.result_type(self.dtype, vectors)
        vectors = self._in_own_numbers(vectors, in_parts)
        z = np.empty_like(vectors)
        if adjoint:
            name = "apply_adjoint_complex" if self._suffix else "apply_transposed"
            for one, result in zip(vectors, z):
                self._engine.call(name, self.shape[0], one, result)
        elif len(z) > 0:
            self._engine.call("apply_many" + self._suffix, self.shape[0], len(z), vectors, z)
        return _shaped_like(_joined(z, in_parts), r)

    def aspreconditioner(self) -> LinearOperator:
        """One cycle, as M for SciPy's cg, gmres, bicgstab, lobpcg and the others.

        Their GMRES stalls on a cycle in single precision. So unless the option `precision` was
        given, the first call sets up again in double; precision="double" saves that.
        """
        if self._chooses_precision:
            self._engine.set({"precision": "double"})
            matrix = Matrix(self._matrix, self.dtype.kind == "c")
            self._engine.run("setup", matrix.handle, self._mesh)
            self._keep(matrix)
            self._chooses_precision = False

        def apply(r: Array) -> Array:
            return self._apply(r, False)

        def apply_adjoint(r: Array) -> Array:
            return self._apply(r, True)

        return LinearOperator(self.shape, matvec=apply, matmat=apply, rmatvec=apply_adjoint,
                              rmatmat=apply_adjoint, dtype=self.dtype)

    def report(self) -> Report:
        """The levels, what was detected and planned, and the last solve."""
        return self._engine.report()


def _joined(vectors: Array, in_parts: bool) -> Array:
    half = len(vectors) // 2
    joined: Array = vectors[:half] + 1j * vectors[half:] if in_parts else vectors
    return joined


def solve(A: Any, b: npt.ArrayLike, elements: Any = None, coordinates: npt.ArrayLike | None = None,
          *, x0: npt.ArrayLike | None = None, **options: Any) -> Array:
    """x with A x = b. The other arguments are those of Solver. Raises NotConverged."""
    return Solver(A, elements, coordinates, **options).solve(b, x0)


def composite(A: Any, b: npt.ArrayLike, elements: Any, coordinates: npt.ArrayLike | None = None, *,
              unknowns: npt.ArrayLike | None = None, regions: npt.ArrayLike | None = None,
              source: npt.ArrayLike | None = None, **options: Value) -> tuple[Array, Array]:
    """More accurate nodal values than those of A x = b, and the estimated error of those plain ones.

    regions has a material's label for each element, and source the equation's f at each node.
    """
    engine = _Engine(options)
    matrix = Matrix(A)
    loads = _by_vectors(numbers(b, "b"), "b", matrix.rows)
    if len(loads) != 1:
        raise InputError(f"b holds {len(loads)} vectors; the composite mesh takes one")
    mesh = make_mesh(matrix.rows, elements, coordinates, unknowns)
    problem = Handle("composite_create", matrix.handle, mesh, matrix.rows, loads)
    if regions is not None:
        labels = indices(regions, "regions")
        call("composite_set_regions", problem, labels.size, labels)
    if source is not None:
        values = np.ascontiguousarray(numbers(source, "source"))
        call("composite_set_source", problem, values.size, values)
    x, estimate = np.zeros_like(loads), np.zeros_like(loads)
    try:
        engine.run("composite_solve", problem, matrix.rows, x, estimate)
    except NotConverged as error:
        error.x = _shaped_like(x, b)
        raise
    return _shaped_like(x, b), _shaped_like(estimate, b)
