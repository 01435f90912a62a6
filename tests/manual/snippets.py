"""Runs every command and program on a page of the manual, in order, in a stand-in for the checkout.

Usage: snippets.py CHECKOUT BUILD PAGE [slow]

A block of `bash` takes minutes. `slow` runs those, and otherwise they are left out.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

COMPILERS = {
    "c": ("c", 'cc -std=c99 -Wall -Wextra -Werror -I"$checkout/include"'),
    "cpp": ("cpp", 'c++ -std=c++17 -Wall -Wextra -Werror -I"$checkout/include"'),
    "fortran": ("f90", 'gfortran -std=f2008 "$build/acmg.f90"'),
}
PROSE = {"text", "json"}
SLOW = "bash"

# These jobs would run this test again, or take many minutes, so CI must run them itself. Any other
# goes to the real script if it made this build, and else to the program that the script would run.
RUN = """#!/bin/sh
case $1 in
  test | lint | packaging) exec grep -q "./run $1" "$checkout/.ci/run" ;;
esac
if [ "$build" -ef "$checkout/build-run" ]; then exec "$checkout/run" "$@"; fi
exec "$build/bin/acmg" "$@"
"""


def script_for(language: str, code: str, folder: Path) -> str:
    if language in ("sh", SLOW):
        return code
    if language == "python":
        (folder / "example.py").write_text(code)
        return f'PYTHONPATH="$build/python" {shlex.quote(sys.executable)} -B example.py'
    if language not in COMPILERS:
        sys.exit(f"cannot run a block of '{language}'; if it is only output, mark it as text")
    suffix, compiler = COMPILERS[language]
    (folder / f"example.{suffix}").write_text(code)
    return f'{compiler} example.{suffix} -L"$build/lib" -Wl,-rpath,"$build/lib" -lacmg\n./a.out\n'


def stand_in_for(checkout: Path, build: Path, folder: Path) -> None:
    for name in ("bench", "examples", "matrices"):
        shutil.copytree(checkout / name, folder / name)
    for name in ("CMakeLists.txt", "README.md", "capi", "cmake", "include", "python", "src"):
        (folder / name).symlink_to(checkout / name)
    (folder / "program").symlink_to(build / "examples/petsc/example_petsc_ksp")
    (folder / "run").write_text(RUN)
    (folder / "run").chmod(0o755)


def main() -> int:
    checkout, build, page = sys.argv[1:4]
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", Path(checkout, page).read_text(), re.M | re.S)
    slow = sys.argv[4:] == ["slow"]
    runnable = [(kind, code) for kind, code in blocks if kind not in PROSE and (kind == SLOW) == slow]
    if not runnable:
        sys.exit(f"{page} has nothing to run")
    environment = os.environ | {"checkout": checkout, "build": build}
    environment["PATH"] = f"{build}/bin{os.pathsep}{environment['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        stand_in_for(Path(checkout), Path(build), Path(folder))
        # The build is laid out like an installed tree, but a slow block installs one of its own.
        environment["PREFIX"] = f"{folder}/installed" if slow else build
        for language, code in runnable:
            script = script_for(language, code, Path(folder))
            command = ["bash", "-eux", "-o", "pipefail", "-c", script]
            if subprocess.run(command, cwd=folder, env=environment, check=False).returncode != 0:
                sys.exit(f"{page}: this block failed:\n{code}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
