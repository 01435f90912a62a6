"""Checks that every name in names.txt still holds. Usage: check_names.py PROGRAM LIBRARY"""

import ctypes
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

Promise = tuple[str, ...]
Entries = dict[tuple[int, int], float]

COMMANDS = ["solve", "composite", "info", "gallery", "series", "options"]

# The commands whose JSON is promised, by the names that names.txt gives them, in running order.
RUNS = {
    "gallery": "gallery poisson --size 32 --output poisson",
    "gallery-elasticity": "gallery elasticity --size 7 --output elasticity",
    "gallery-convection": "gallery convection --size 32 --output convection",
    "gallery-plate": "gallery plate --size 12 --output plate",
    "gallery-jump": "gallery jump --size 24 --output jump",
    "gallery-corner": "gallery l-shape --size 32 --output corner",
    "gallery-quadratic": "gallery quadratic --size 3 --output quadratic",
    "options": "options",
    "series": "series exponential --size 8 --meshes 2",
    "info-matrix": "info poisson/A.mtx",
    "info-table": "info table.txt",
    "info-mesh": "info mesh.msh",
    "error": "solve absent.mtx",
    "refused": "composite {quadratic}",
    "solve": "solve {poisson} --set measure_contraction=true",
    "solve-unconverged": "solve {poisson} --set max_iterations=1",
    "solve-elasticity": "solve {elasticity}",
    "solve-convection": "solve {convection}",
    "solve-plate": "solve {plate} --unknowns plate/unknowns.mtx"
    " --near-nullspace plate/near_nullspace.mtx",
    "solve-singular": "solve singular.mtx",
    "solve-penalty": "solve penalty.mtx",
    "solve-negative": "solve negative.mtx",
    "solve-empty-row": "solve empty-row.mtx",
    "solve-border": "solve border.mtx",
    "solve-units": "solve units.mtx",
    "composite": "composite {poisson}",
    "composite-jump": "composite {jump} --source jump/source.mtx",
    "composite-corner": "composite {corner} --set composite_form=recovered",
}
SYSTEMS = {
    name: f"{name}/A.mtx --rhs {name}/b.mtx --elements {name}/elements.mtx"
    f" --coordinates {name}/coordinates.mtx"
    for name in ["poisson", "elasticity", "convection", "plate", "jump", "corner", "quadratic"]
}
MESH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes
$Elements\n1\n1 2 0 1 2 3\n$EndElements\n"""


def write_inputs(folder: Path) -> None:
    """Variants of the five-point Laplacian that each give one more `detected` key."""
    side = 30
    n = side * side
    free: Entries = {(i, i): 0 for i in range(n)}
    for i in range(n):
        for j in [i + side] + ([i + 1] if (i + 1) % side else []):
            if j < n:
                free.update({(i, j): -1, (j, i): -1})
                free.update({(i, i): free[i, i] + 1, (j, j): free[j, j] + 1})
    held = free | {(i, i): 4 for i in range(n)}
    matrices: dict[str, Entries] = {
        "singular": free,
        "penalty": free | {(0, 0): 1e30},
        "negative": {at: -value for at, value in held.items()},
        "empty-row": held | {(n, n): 0},
        "border": free | {at: 1 for i in range(n) for at in [(i, n), (n, i)]},
        "units": {(i, j): value * 10 ** (i % 7) for (i, j), value in held.items()},
    }
    for name, entries in matrices.items():
        rows = max(entries)[0] + 1
        lines = [f"{i + 1} {j + 1} {value}\n" for (i, j), value in entries.items()]
        banner = f"%%MatrixMarket matrix coordinate real general\n{rows} {rows} {len(lines)}\n"
        (folder / f"{name}.mtx").write_text(banner + "".join(lines))
    (folder / "table.txt").write_text("1 2 3\n2 3 4\n")
    (folder / "mesh.msh").write_text(MESH)


def members(path: str, value: object) -> Iterator[Promise]:
    """The path and the JSON type of a value and of all within it. An integer is also a number, and
    a figure that may be unmeasured is a number or null."""
    if isinstance(value, dict):
        yield path, "object"
        for key, item in value.items():
            yield from members(f"{path}.{key}", item)
    elif isinstance(value, list):
        yield path, "array"
        for item in value:
            yield from members(f"{path}[]", item)
    else:
        types: dict[type, list[str]] = {
            str: ["string"],
            bool: ["boolean"],
            int: ["integer", "number", "number-or-null"],
            float: ["number", "number-or-null"],
            type(None): ["number-or-null"],
        }
        yield from ((path, name) for name in types[type(value)])


def offered_by_program(program: Path) -> Iterator[Promise]:
    with tempfile.TemporaryDirectory() as folder:

        def run(words: str) -> subprocess.CompletedProcess[str]:
            command = [str(program), *words.split()]
            return subprocess.run(command, cwd=folder, capture_output=True, text=True)

        for command in ["acmg", *COMMANDS]:
            text = run(f"{command.removeprefix('acmg')} --help").stdout
            for flag, value in re.findall(r"^ {2,10}(?:-\w, *)?(--[\w-]+)( [A-Z])?", text, re.M):
                yield "flag", command, flag, "value" if value else "switch"
        write_inputs(Path(folder))
        for name, words in RUNS.items():
            result = run(words.format_map(SYSTEMS) + " --json")
            report = json.loads(result.stdout or "null")
            yield "exit", name, str(result.returncode)
            if isinstance(report, dict) and "status" in report:
                yield "status", name, report["status"]
            yield from (("json", name, *member) for member in members("$", report))


class Library:
    """A solver that has solved 2 x = 2, and new ones for the options."""

    def __init__(self, path: Path) -> None:
        self.c = ctypes.CDLL(str(path))
        self.solved = self.new_solver()
        matrix, one = ctypes.c_void_p(), ctypes.c_int64(1)
        start, column = (ctypes.c_int32 * 2)(0, 1), (ctypes.c_int32 * 1)(0)
        two, x = (ctypes.c_double * 1)(2), (ctypes.c_double * 1)(0)
        assert self.c.acmg_matrix_from_csr(one, start, column, two, 0, 0, ctypes.byref(matrix)) == 0
        assert self.c.acmg_setup(self.solved, matrix, None) == 0
        assert self.c.acmg_solve(self.solved, one, two, x) == 0

    def new_solver(self) -> ctypes.c_void_p:
        solver = ctypes.c_void_p()
        assert self.c.acmg_create(ctypes.byref(solver)) == 0
        return solver

    def holds(self, promise: Promise) -> bool:
        match promise:
            case ("statistic", name):
                number = ctypes.byref(ctypes.c_double())
                return bool(self.c.acmg_get_statistic(self.solved, name.encode(), number) == 0)
            case ("default", name, value):
                text = ctypes.c_char_p()
                self.c.acmg_get_option(self.new_solver(), name.encode(), ctypes.byref(text))
                return text.value == value.encode()
            case ("accepts", name, word):
                status = self.c.acmg_set_option(self.new_solver(), name.encode(), word.encode())
                return bool(status == 0)
        return False


def read_promises() -> list[Promise]:
    promises: list[Promise] = []
    for line in Path(__file__).with_name("names.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            subject, _, items = line.partition(": ")
            promises += [(*subject.split(), *item.split("=")) for item in items.split()]
    return promises


def main() -> int:
    offered = set(offered_by_program(Path(sys.argv[1]).resolve()))
    library = Library(Path(sys.argv[2]).resolve())
    promises = read_promises()
    assert promises, "names.txt is empty"

    def holds(promise: Promise) -> bool:
        return promise in offered or library.holds(promise)

    # The check must be able to fail: no promise may hold with any one of its words changed.
    for promise in promises:
        for k in range(len(promise)):
            changed = (*promise[:k], promise[k] + "_renamed", *promise[k + 1 :])
            assert not holds(changed), f"the check does not notice {changed}"

    broken = [promise for promise in promises if not holds(promise)]
    for promise in broken:
        print("no longer holds:", *promise)
    print(f"{len(promises) - len(broken)} of {len(promises)} promises of release 1.0 hold")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
