"""The Python package, against SciPy's direct solver. Usage: package_test.py CHECKOUT"""

import gc
import inspect
import multiprocessing
import re
import signal
import sys
import tempfile
import threading
import tracemalloc
import unittest
import warnings
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from scipy import sparse
from scipy.io import mmwrite
from scipy.sparse.linalg import aslinearoperator, gmres, lobpcg, spsolve

import acmg
from acmg._library import _SIGNATURES

CHECKOUT = Path(sys.argv[1])
TOLERANCE = "rtol" if "rtol" in inspect.signature(gmres).parameters else "tol"


def laplacian(side: int = 40, wind: float = 0) -> Any:
    line = sparse.diags([-1 - wind, 2 + wind, -1.0], [-1, 0, 1], shape=(side, side))
    return sparse.kronsum(line, line, format="csr")


def square(cells: int) -> tuple[Any, Any]:
    ticks = np.linspace(0, 1, cells + 1)
    points = np.column_stack([np.tile(ticks, cells + 1), np.repeat(ticks, cells + 1)])
    corner = np.arange(cells * (cells + 1)).reshape(cells, -1)[:, :-1].reshape(-1, 1)
    above = cells + 1
    return np.vstack([corner + [0, 1, above + 1], corner + [0, above + 1, above]]), points


def assembled(triangles: Any, points: Any, elastic: bool = False) -> Any:
    """Linear elements, with rows of the identity on the boundary."""
    corners = np.concatenate([np.ones((len(triangles), 3, 1)), points[triangles]], axis=2)
    area = abs(np.linalg.det(corners)) / 2
    grad = np.linalg.inv(corners)[:, 1:]
    local = np.einsum("e,eki,ekj->eij", area, grad, grad)
    rows = triangles
    fixed = np.any((points == 0) | (points == 1), axis=1)
    if elastic:
        local = (np.einsum("eij,ab->eiajb", local, np.eye(2))
                 + np.einsum("e,eai,ebj->eiajb", area, grad, grad)
                 + np.einsum("e,ebi,eaj->eiajb", area, grad, grad)).reshape(-1, 6, 6)
        rows, fixed = (2 * triangles[:, :, None] + [0, 1]).reshape(-1, 6), np.repeat(fixed, 2)
    size = rows.shape[1]
    a = sparse.csr_matrix((local.ravel(), (np.repeat(rows, size), np.tile(rows, size).ravel())))
    return (sparse.diags(1.0 - fixed) @ a + sparse.diags(1.0 * fixed)).tocsr()


def solve_in_child(side: int) -> Any:
    return acmg.solve(laplacian(side), np.ones(side**2), threads=2)


class Package(unittest.TestCase):
    def assert_solves(self, a: Any, x: Any, b: Any) -> None:
        exact = spsolve(sparse.csc_matrix(a, dtype=np.result_type(float, a.dtype, b)), b)
        self.assertEqual(x.shape, b.shape)
        self.assertLess(abs(x - exact.reshape(b.shape)).max(), 1e-6 * abs(exact).max())

    def test_signatures_and_version_are_those_of_the_header(self) -> None:
        header = (CHECKOUT / "include/acmg/acmg.h").read_text()
        declared = dict(re.findall(r"ACMG_API \w+ acmg_(\w+)\(([^)]*)\);", header))
        for name, letters in _SIGNATURES.items():
            kinds = ("p" if re.search(r"\*|callback", argument) else "l" if "64" in argument else "i"
                     for argument in declared[name].split(","))
            self.assertEqual(letters, "".join(kinds), name)
        self.assertIn(f'version = "{acmg.__version__}"', (CHECKOUT / "pyproject.toml").read_text())
        self.assertEqual(acmg.options()["tolerance"].default, "1e-08")

    def test_any_format_and_type_of_matrix(self) -> None:
        a, b = laplacian(30, wind=2), np.arange(900.0)
        wide, unsorted = a.copy(), a[:, ::-1][:, ::-1]
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        halves = sparse.coo_matrix(sparse.hstack([a, a]) / 2)
        repeated = sparse.coo_matrix((halves.data, (halves.row, halves.col % 900)))
        forms = [a.asformat(form) for form in ("csr", "csc", "coo", "bsr", "dia", "lil", "dok")]
        for matrix in [*forms, wide, unsorted, repeated, sparse.csr_array(a), a.toarray(),
                       a.astype(np.float32), a.astype(int)]:
            self.assert_solves(a, acmg.solve(matrix, b), b)

    def test_any_shape_and_type_of_load(self) -> None:
        a = laplacian()
        solver = acmg.Solver(a)
        many = np.random.default_rng(1).standard_normal((1600, 10))
        for b in (many, many[:, :1], many[:, 3], np.asfortranarray(many), np.arange(1600),
                  many[:, 0] + 1j * many[:, 1]):
            self.assert_solves(a, solver.solve(b), b)
        guess = solver.solve(many[:, 0])
        kept = guess.copy()
        solver.solve(many[:, 0], guess)
        self.assertEqual(solver.report()["iterations"], 0)
        solver.solve(many[:, 1], guess)
        np.testing.assert_array_equal(guess, kept)

    def test_complex_matrices_and_adjoints(self) -> None:
        u, v = np.random.default_rng(1).standard_normal((2, 1600, 2)) @ [1, 1j]
        for a in (laplacian(wind=1), laplacian() + 0.1j * sparse.identity(1600)):
            solver = acmg.Solver(a)
            self.assert_solves(a, solver.solve(u), u)
            self.assert_solves(a, solver.solve(u.real), u.real)
            m = solver.aspreconditioner()
            self.assertAlmostEqual(np.vdot(u, m @ v) / np.vdot(m.H @ u, v), 1, 10)

    def test_gmres_and_lobpcg_reach_full_accuracy_with_no_option(self) -> None:
        a, b = laplacian(60, wind=0.3), np.ones(3600)
        x, failure = gmres(a, b, M=acmg.Solver(a).aspreconditioner(), atol=0, restart=30,
                           maxiter=1, **{TOLERANCE: 1e-13})
        self.assertLess(np.linalg.norm(b - a @ x), 1e-11 * np.linalg.norm(b), failure)
        a = laplacian(60)
        start = np.random.default_rng(1).standard_normal((3600, 6))
        values, _ = lobpcg(a, start, M=acmg.Solver(a).aspreconditioner(), largest=False, tol=1e-9,
                           maxiter=80)
        line = 4 * np.sin(np.arange(1, 4) * np.pi / 122) ** 2
        np.testing.assert_allclose(np.sort(values), np.sort((line + line[:, None]).ravel())[:6],
                                   rtol=1e-11)

    def test_meshes_of_meshio_and_of_arrays_give_the_same_method(self) -> None:
        triangles, points = square(30)
        a = assembled(triangles, points, elastic=True)
        b = np.ones(a.shape[0])
        # With a point that is in no cell, a third coordinate and a boundary's lines.
        mesh = meshio.Mesh(np.pad(points, ((1, 0), (0, 1))),
                           [("line", [[1, 2]]), ("triangle", triangles[:99] + 1),
                            ("triangle", triangles[99:] + 1)])
        x = acmg.solve(a, b, triangles, points)
        self.assert_solves(a, x, b)
        for elements, coordinates in [(mesh, None), (triangles.T, points.T),
                                      (triangles.tolist(), points.tolist()),
                                      ([triangles[:9], triangles[9:]], points)]:
            np.testing.assert_array_equal(acmg.solve(a, b, elements, coordinates), x)
        free = np.flatnonzero(np.diff(a.indptr) > 1)
        unknowns = np.full(a.shape[0], -1)
        unknowns[free] = np.arange(len(free))
        solver = acmg.Solver(a[free][:, free], triangles, points, unknowns=unknowns.reshape(-1, 2))
        self.assert_solves(a[free][:, free], solver.solve(b[free]), b[free])
        self.assertEqual(solver.report()["levels"][1]["block_size"], 3)

    def test_hints_reach_the_library(self) -> None:
        a = laplacian(30)
        pairs = sparse.kron(sparse.identity(450), np.ones((2, 1)))
        self.assertEqual(acmg.Solver(a, prolongations=[pairs]).report()["levels"][1]["rows"], 450)
        modes = np.column_stack([np.ones(900), np.arange(900) % 30])
        self.assertEqual(acmg.Solver(a, near_nullspace=modes).report()["levels"][1]["block_size"], 2)
        ties = sparse.kron(sparse.identity(450), [[1, -1]])
        saddle, b = sparse.bmat([[a, ties.T], [ties, None]]), np.ones(1350)
        solver = acmg.Solver(saddle, fields=np.arange(1350) >= 900, schur=sparse.identity(450))
        self.assert_solves(saddle, solver.solve(b), b)
        self.assertIn("the caller's", str(solver.report()))
        line = sparse.diags([-1.0, 1.0], [0, 1], shape=(24, 25))
        short, long = sparse.identity(24), sparse.identity(25)
        gradient = sparse.vstack([sparse.kron(long, line), sparse.kron(line, long)])
        curl = sparse.hstack([-sparse.kron(line, short), sparse.kron(short, line)])
        edges, b = curl.T @ curl + 1e-3 * sparse.identity(1200), np.sin(np.arange(1200))
        x = acmg.solve(edges, b, coordinates=square(24)[1], gradient=gradient, max_iterations=30,
                       direct_fallback=False)
        self.assert_solves(edges, x, b)

    def test_composite_is_nearer_to_a_known_solution(self) -> None:
        triangles, points = square(32)
        exact = np.exp(points[:, 0]) * np.sin(points[:, 1])
        a = assembled(triangles, points)
        b = np.where(np.any((points == 0) | (points == 1), axis=1), exact, 0)
        error = spsolve(a.tocsc(), b) - exact
        x, estimate = acmg.composite(a, b, triangles, points, tolerance=1e-12)
        self.assertLess(abs(x - exact).max(), abs(error).max() / 20)
        self.assertLess(abs(estimate - error).max(), abs(error).max() / 20)

    def test_update_takes_values_changed_in_place_or_a_new_matrix(self) -> None:
        a, b = laplacian(), np.ones(1600)
        solver = acmg.Solver(a)
        a.data *= 3
        solver.update(a)
        self.assert_solves(a, solver.solve(b), b)
        solver.update((2 * a).tocoo())
        gc.collect()
        self.assert_solves(2 * a, solver.solve(b), b)
        with self.assertRaisesRegex(acmg.InputError, "pattern"):
            solver.update(a @ a)

    def test_a_csr_matrix_and_its_load_are_not_copied(self) -> None:
        a, b = laplacian(200), np.ones(40000)
        tracemalloc.start()
        solver = acmg.Solver(a)
        solver.solve(b)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        self.assertLess(peak, 1.5 * b.nbytes)
        self.assertTrue(any(array is a.data for array in solver._borrowed))

    def test_bad_input_raises_with_its_cause(self) -> None:
        a, b = laplacian(), np.ones(1600)
        damaged, short = a.copy(), a.copy()
        damaged.data[7], short.data = np.nan, a.data[:9]
        cases: list[tuple[str, Any, Any, dict[str, Any]]] = [
            ("NaN", damaged, b, {}), ("lengths", short, b, {}), ("square", a[:9], b, {}),
            ("needs its entries", aslinearoperator(a), b, {}), ("1600 rows", a, b[1:], {}),
            ("numbers", a, ["1"] * 1600, {}), ("tolerance", a, b, {"tolerence": 1e-3}),
            ("1600", a, b, {"elements": [[0, 1, 1600]], "coordinates": np.arange(1600)}),
            ("whole", a, b, {"elements": [[0.5, 1]]}), ("limit", a, b, {"elements": [[0, 2**32]]}),
            ("meshio", a, b, {"elements": "part.msh"}), ("vertices", a, b, {"gradient": a}),
        ]
        for cause, matrix, load, more in cases:
            with self.assertRaisesRegex(ValueError, cause):
                acmg.solve(matrix, load, **more)

    def test_a_failure_keeps_its_best_iterate(self) -> None:
        a, b = laplacian(), np.ones(1600)
        with self.assertRaisesRegex(acmg.NotConverged, "after 4 iterations") as caught:
            acmg.solve(a, b, max_iterations=4, direct_fallback=False)
        self.assertLess(np.linalg.norm(b - a @ caught.exception.x), 0.1 * np.linalg.norm(b))

    def test_the_librarys_warnings_are_pythons(self) -> None:
        with self.assertWarnsRegex(acmg.AcmgWarning, "one triangle"):
            acmg.Solver(sparse.tril(laplacian(2)))

    def test_other_threads_run_during_a_solve_and_can_interrupt_it(self) -> None:
        solver = acmg.Solver(laplacian(300), krylov="none", smoother="jacobi", damping=1e-7,
                             max_iterations=10**9, direct_fallback=False, ladder=False)
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        threading.Timer(0.2, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            solver.solve(np.ones(90000))
        solver.set(max_iterations=2)
        with self.assertRaises(acmg.NotConverged):
            solver.solve(np.ones(90000))

    def test_a_forked_child_solves_after_its_parent_used_threads(self) -> None:
        x = solve_in_child(120)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
            with multiprocessing.get_context("fork").Pool(1) as pool:
                np.testing.assert_array_equal(pool.apply_async(solve_in_child, [120]).get(60), x)

    def test_files_are_read(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "A.mtx")
            for a in (laplacian(4, wind=1)[:9], (1 + 2j) * laplacian(4)):
                mmwrite(str(path), a)
                np.testing.assert_array_equal(acmg.read_matrix(path).toarray(), a.toarray())
        with self.assertRaisesRegex(acmg.Error, "A.mtx"):
            acmg.read_matrix(path)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
