"""The acmg program between other tools: Gmsh writes its meshes, SciPy and meshio read its output.

Usage: other_tools_test.py PATH_OF_ACMG
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from meshio._cli import main as meshio_command
from scipy import sparse
from scipy.io import hb_write, mmread, savemat

PROGRAM = sys.argv[1]

# A block of hexahedra beside one of prisms, with tetrahedra and pyramids on top.
MIXED_BLOCK = """
Point(1) = {0, 0, 0, 0.3};
Extrude{1, 0, 0}{Point{1};}
a[] = Extrude{0, 1, 0}{Curve{1}; Layers{3}; Recombine;};
b[] = Extrude{0, -1, 0}{Curve{1}; Layers{3};};
c[] = Extrude{0, 0, -1}{Surface{a[1]}; Layers{3}; Recombine;};
Extrude{0, 0, -1}{Surface{b[1]}; Layers{3}; Recombine;}
Extrude{0, 0, 1}{Surface{a[1]};}
Physical Volume(1) = {1, 2, 3};
Physical Volume(2) = {1};
Mesh 3;
"""

# By VTK's numbers of cells, the corners that lie along its three parametric axes from corner 0.
AXES = {10: (1, 2, 3), 12: (1, 3, 4), 13: (1, 2, 3), 14: (1, 3, 4)}


class OtherTools(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def acmg(self, command: str, *more: str) -> Any:
        done = subprocess.run([PROGRAM, *command.split(), *more, "--json"], cwd=self.folder,
                              capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def refusal(self, command: str) -> str:
        done = subprocess.run([PROGRAM, *command.split()], cwd=self.folder, capture_output=True,
                              text=True, check=False)
        self.assertEqual(done.returncode, 2, command)
        return done.stderr

    def gmsh(self, script: str) -> None:
        (self.folder / "part.geo").write_text(script)
        subprocess.run(["gmsh", "part.geo", "-parse_and_exit", "-v", "1"], cwd=self.folder,
                       check=True)

    def read(self, name: str) -> Any:
        return mmread(str(self.folder / name))

    def solve(self, flags: str) -> Any:
        return self.acmg(f"solve A.mtx --rhs b.mtx --output x.mtx --set coarse_size=20 {flags}")

    def test_every_gmsh_format_and_order_gives_the_same_mesh(self) -> None:
        forms = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]
        saves = "".join(f"Mesh.MshFileVersion = {version}; Mesh.Binary = {binary};"
                        f'Mesh.SaveParametric = 1; Save "{version}-{binary}.msh";'
                        for version, binary in forms)
        for order, incomplete in [(2, 0), (3, 0), (4, 1)]:
            self.gmsh(f'{MIXED_BLOCK} Save "linear.msh"; Mesh.SecondOrderIncomplete = {incomplete};'
                      f"SetOrder {order}; {saves}\n")
            elements = sum(map(len, meshio.read(self.folder / "linear.msh", "gmsh").cells))
            found = [self.acmg(f"info {version}-{binary}.msh") for version, binary in forms]
            self.assertEqual(found, found[:1] * len(forms))
            self.assertEqual((found[0]["elements"], found[0]["order"]), (elements, order))

    def test_a_partitioned_mesh_is_read_whole(self) -> None:
        self.gmsh(MIXED_BLOCK + 'Save "whole.msh"; PartitionMesh 3; Save "parts.msh";\n')
        self.assertEqual(self.acmg("info parts.msh"), self.acmg("info whole.msh"))

    def test_gmshs_deck_gives_the_same_system_as_its_own_file(self) -> None:
        block = MIXED_BLOCK.replace("Physical Volume(2) = {1};", "")
        block = block.replace("1}{Surface{a[1]};}", "1}{Surface{b[1]};}")  # it writes no pyramids
        self.gmsh(block + 'Mesh.SecondOrderIncomplete = 1; SetOrder 2; Save "a.msh"; Save "a.inp";\n')
        for form in ("msh", "inp"):
            self.acmg(f"gallery poisson --mesh a.{form} --output {form}")
        self.assertLess(abs(self.read("msh/A.mtx") - self.read("inp/A.mtx")).max(), 1e-10)

    def test_named_rows_fit_their_deck_as_a_map_of_unknowns_does(self) -> None:
        self.acmg("gallery elasticity --size 6 --output .")
        a, points = self.read("A.mtx").tocsr(), self.read("coordinates.mtx")
        free = np.flatnonzero(np.diff((a != 0).indptr) > 1)
        upper = sparse.triu(a[free][:, free]).tocoo()
        tags, components = 10 * (free // 3) + 5, free % 3 + 1
        np.savetxt(self.folder / "job.sti", np.c_[upper.row + 1, upper.col + 1, upper.data],
                   "%d %d %.17g")
        np.savetxt(self.folder / "job.dof", np.c_[tags, components], "%d.%d")
        np.savetxt(self.folder / "STIF1.mtx", np.c_[tags[upper.col], components[upper.col],
                   tags[upper.row], components[upper.row], upper.data], "%d,%d, %d,%d, %.17g")
        elements = 10 * self.read("elements.mtx") - 5
        with open(self.folder / "job.inp", "w", encoding="ascii") as deck:
            np.savetxt(deck, np.c_[10 * np.arange(len(points)) + 5, points][::-1], "%.17g", ", ",
                       header="*NODE", comments="")
            np.savetxt(deck, np.c_[1:len(elements) + 1, elements], "%d", ", ", comments="",
                       header=f"*ELEMENT, TYPE=C3D{elements.shape[1]}")
        for matrix in ("job.sti", "STIF1.mtx"):
            report = self.acmg(f"solve {matrix} --elements job.inp --output x.mtx --vtu x.vtu")
            self.assertEqual([level["block_size"] for level in report["levels"][:2]], [3, 6])
            x = self.read("x.mtx").ravel()
            self.assertLess(abs(a[free][:, free] @ x - 1).max(), 1e-6)
            drawn = meshio.read(self.folder / "x.vtu").point_data["solution"]
            np.testing.assert_array_equal(drawn.ravel()[free], x)

    def test_scipys_harwell_boeing_is_read(self) -> None:
        a = sparse.random(150, 150, 0.1, "csc", random_state=1) - 20 * sparse.identity(150)
        hb_write(str(self.folder / "A.rua"), a.tocsc())
        self.acmg("solve A.rua --output x.mtx")
        self.assertLess(abs(a @ self.read("x.mtx") - 1).max(), 1e-8)

    def test_the_advice_on_a_foreign_file_converts_it(self) -> None:
        self.acmg("gallery poisson --size 3 --shape tetrahedra --output .")
        mesh = meshio.Mesh(self.read("coordinates.mtx"), {"tetra": self.read("elements.mtx") - 1})
        for name in ("a.vtk", "a.vtu", "a.mesh", "a.bdf", "a.ele"):
            mesh.write(self.folder / name)
            advice = self.refusal(f"solve A.mtx --elements {name}").split("meshio: meshio ")[1]
            meshio_command([str(self.folder / w) if "." in w else w for w in advice.split()])
            self.assertEqual(self.acmg("info mesh.msh")["elements"], len(mesh.cells[0]), name)
        a = sparse.csr_matrix(self.read("A.mtx"))
        sparse.save_npz(self.folder / "a.npz", a)
        savemat(self.folder / "a.mat", {"A": a})
        for name in ("a.npz", "a.mat"):
            advice = self.refusal(f"solve {name}").split("SciPy: ")[1].split(", or solve")[0]
            (self.folder / "A.mtx").unlink()
            subprocess.run([sys.executable, "-c", f"import scipy.io, scipy.sparse; {advice}"],
                           cwd=self.folder, check=True)
            self.assertLess(abs(self.read("A.mtx") - a).max(), 1e-14)

    def test_an_export_does_not_overwrite_an_input(self) -> None:
        self.acmg("gallery poisson --size 30 --output .")
        (self.folder / "A1.mtx").write_bytes((self.folder / "A.mtx").read_bytes())
        (self.folder / "out").mkdir()
        (self.folder / "out/P0.mtx").symlink_to("../b.mtx")
        for flags in ("A1.mtx --export .", "A.mtx --rhs b.mtx --export out",
                      "A.mtx --export new --output new/A0.mtx"):
            (self.folder / "new").mkdir(exist_ok=True)
            self.assertIn("would overwrite", self.refusal(f"solve {flags}"))
        self.assertEqual(abs(self.read("A1.mtx") - self.read("A.mtx")).max(), 0)

    def interrupted_while_writing(self, command: str) -> bool:
        # A shell's background job inherits the signal as ignored.
        with subprocess.Popen([PROGRAM, *command.split()], cwd=self.folder, stdout=subprocess.DEVNULL,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
            while run.poll() is None and not any(self.folder.glob(".*.part")):
                time.sleep(0.0005)
            run.send_signal(signal.SIGINT)
        return run.returncode == -signal.SIGINT

    def test_ctrl_c_leaves_no_unfinished_file(self) -> None:
        self.acmg("gallery poisson --size 300 --output .")
        for flags in ("--vtu x.vtu.gz", "--export ."):
            command = f"solve A.mtx --elements elements.mtx --coordinates coordinates.mtx {flags}"
            self.assertTrue(any(self.interrupted_while_writing(command) for _ in range(5)))
            self.assertEqual(list(self.folder.glob(".*.part")), [])

    def test_exported_levels_are_galerkin_products(self) -> None:
        self.acmg("gallery poisson --size 30 --output .")
        levels = len(self.solve("--elements elements.mtx --export out")["levels"])
        self.assertGreater(levels, 2)
        self.assertEqual(abs(self.read("out/A0.mtx") - self.read("A.mtx")).max(), 0)
        for level in range(levels - 1):
            a, p = self.read(f"out/A{level}.mtx"), self.read(f"out/P{level}.mtx")
            coarse = self.read(f"out/A{level + 1}.mtx")
            self.assertLess(abs(p.T @ a @ p - coarse).max(), 1e-12 * abs(coarse).max())

    def test_vtu_holds_the_macroelements_and_the_solution(self) -> None:
        self.acmg("gallery poisson --size 30 --output .")
        self.solve("--elements elements.mtx --coordinates coordinates.mtx --export . --vtu x.vtu")
        grid = meshio.read(self.folder / "x.vtu")
        np.testing.assert_array_equal(grid.points[:, :2], self.read("coordinates.mtx"))
        np.testing.assert_array_equal(np.sort(grid.cells_dict["triangle"]) + 1,
                                      np.sort(self.read("elements.mtx")))
        np.testing.assert_array_equal(grid.point_data["solution"], self.read("x.mtx").ravel())
        for level in (0, 1):
            np.testing.assert_array_equal(grid.cell_data[f"macroelement_level_{level}"][0],
                                          self.read(f"macroelements{level}.mtx").ravel())
            np.testing.assert_array_equal(np.flatnonzero(grid.point_data["coarse_level"] > level),
                                          np.sort(self.read(f"coarse_nodes{level}.mtx").ravel()) - 1)

    def test_vtu_cells_of_a_scrambled_mixed_mesh_are_right_way_out(self) -> None:
        self.gmsh(MIXED_BLOCK + 'Save "part.msh";\n')
        self.acmg("gallery poisson --mesh part.msh --output .")
        random = np.random.default_rng(1)
        rows = self.read("elements.mtx").tolil().rows
        (self.folder / "elements.txt").write_text(
            "".join(" ".join(map(str, random.permutation(row))) + "\n" for row in rows))
        self.solve("--elements elements.txt --coordinates coordinates.mtx --vtu x.vtu")
        # Not through meshio, which turns prisms over as the manuals before VTK 9.7 had them.
        arrays = {array.get("Name"): np.array((array.text or "").split(), float)
                  for array in ElementTree.parse(self.folder / "x.vtu").iter("DataArray")}
        nodes = np.split(arrays["connectivity"].astype(int), arrays["offsets"].astype(int))
        self.assertEqual(set(arrays["types"]), set(AXES))
        for kind, cell in zip(arrays["types"], nodes):
            corners = arrays["Points"].reshape(-1, 3)[cell]
            self.assertGreater(np.linalg.det(corners[list(AXES[kind])] - corners[0]), 0, kind)

    def test_vtu_puts_second_order_nodes_on_their_edges(self) -> None:
        self.acmg("gallery quadratic --size 3 --output .")
        self.solve("--elements elements.mtx --coordinates coordinates.mtx --vtu x.vtu")
        grid = meshio.read(self.folder / "x.vtu")
        nodes = grid.points[grid.cells_dict["tetra10"]]
        middles = (nodes[:, [0, 1, 2, 0, 1, 2]] + nodes[:, [1, 2, 0, 3, 3, 3]]) / 2
        np.testing.assert_allclose(nodes[:, 4:], middles, atol=1e-12)

    def test_composite_shows_its_error_estimate(self) -> None:
        self.acmg("gallery exponential --size 20 --output .")
        self.acmg("composite A.mtx --rhs b.mtx --elements elements.mtx --error-estimate e.mtx "
                  "--coordinates coordinates.mtx --vtu x.vtu --html x.html")
        estimate = meshio.read(self.folder / "x.vtu").point_data["error_estimate"]
        np.testing.assert_array_equal(estimate, self.read("e.mtx").ravel())
        self.assertIn(f">{abs(estimate).max():.2e}</text>", (self.folder / "x.html").read_text())

    def test_html_is_self_contained_and_shows_each_level(self) -> None:
        self.acmg("gallery poisson --size 60 --output .")
        name = '<img src="x">&.mtx'
        (self.folder / "A.mtx").rename(self.folder / name)
        report = self.acmg("solve --elements elements.mtx --coordinates coordinates.mtx "
                           "--set coarse_size=20 --html x.html", name)
        text = (self.folder / "x.html").read_text()
        body = ElementTree.fromstring(text[text.index("<body>"):text.index("</html>")])
        self.assertIn(name, "".join(body.itertext()))
        self.assertEqual(len(body.findall(".//figure")), len(report["levels"]) - 1)
        # A phone shows each level as a list, with these names in place of the header.
        header, *rows = body.iter("tr")
        self.assertEqual([[cell.get("data-name") for cell in row] for row in rows],
                         [[cell.text for cell in header]] * len(report["levels"]))
        self.assertIn("content:attr(data-name)", text)
        self.assertEqual([e.tag for e in body.iter() if {"src", "href"} & set(e.attrib)], [])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
