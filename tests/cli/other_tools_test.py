"""The acmg program between other tools: Gmsh writes its meshes, SciPy and meshio read its output.

Usage: other_tools_test.py PATH_OF_ACMG
"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from scipy.io import mmread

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

# For each cell, three corners that span a positive volume from corner 0, in meshio's order.
AXES = {"tetra": (1, 2, 3), "pyramid": (1, 3, 4), "wedge": (1, 2, 3), "hexahedron": (1, 3, 4)}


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
                        f'Mesh.SaveParametric = {int(version > 4)}; Save "{version}-{binary}.msh";'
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
        grid = meshio.read(self.folder / "x.vtu")
        self.assertEqual(set(grid.cells_dict), set(AXES))
        for kind, cells in grid.cells_dict.items():
            corners = grid.points[cells]
            volumes = np.linalg.det(corners[:, AXES[kind]] - corners[:, :1])
            self.assertGreater(volumes.min(), 0, kind)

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
        self.assertEqual([e.tag for e in body.iter() if {"src", "href"} & set(e.attrib)], [])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
