"""Checks that each module includes only modules of lower rows. Usage: layers.py CHECKOUT"""

import re
import sys
from pathlib import Path

ROWS = [
    {"core"},
    {"linalg", "mesh"},
    {"analysis", "krylov", "io", "fem"},
    {"coarsening", "relaxation", "gallery"},
    {"schwarz"},
    {"multigrid"},
    {"transform"},
    {"blocks"},
    {"solver"},
    {"composite", "report"},
    {"capi"},
    {"cli", "petsc"},
]
ROW_OF = {module: row for row, modules in enumerate(ROWS) for module in modules}


def faults_in(module: str, text: str) -> list[str]:
    if module not in ROW_OF:
        return [f"its module, {module}, has no row"]
    used = set(re.findall(r'^#include "(?:\.\./)*(?:tools/)?(\w+)/', text, re.M)) - {module}
    if re.search(r"^#include <acmg/", text, re.M) and module != "capi":
        used.add("capi")
    return [
        f"{module} includes {other}, which is not in a lower row"
        for other in sorted(used)
        if ROW_OF.get(other, len(ROWS)) >= ROW_OF[module]
    ]


def module_of(file: Path) -> str:
    return next(part for part in file.parts if part not in ("src", "tools"))


def main() -> int:
    assert faults_in("linalg", '#include "mesh/mesh.hpp"'), "the check must see a breach"
    root = Path(sys.argv[1])
    files = sorted([*root.glob("src/**/*.?pp"), *root.glob("capi/*.?pp")])
    assert files, f"no sources in {root}"
    faults = [
        f"{file.relative_to(root)}: {fault}"
        for file in files
        for fault in faults_in(module_of(file.relative_to(root)), file.read_text())
    ]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
