#!/usr/bin/env bash
# from_git.sh [PYTHON | quick]: from outside the checkout, the C and Fortran examples build and solve
# from a git URL. So do the Python examples, given a Python that has or can fetch scikit-build-core.
# The quick form only fetches, configures, and compiles the one module that ACMG_NO_GPL changes.
set -euo pipefail

# shellcheck source=tests/packaging/consumer.sh
source "$(dirname "$0")/consumer.sh"

# The library is compiled once, unoptimised, and the cache serves the second project. The same build
# proves ACMG_NO_GPL.
echo "a git URL, with no GPL code"
git init -q -b main repository
git -C repository --work-tree="$root" add -A
git -C repository -c user.name=check -c user.email= commit -qm "The checkout as it stands"
options=(-DGIT_URL="file://$work/repository" -DACMG_NO_GPL=ON -DCMAKE_BUILD_TYPE=None)
if [[ ${1:-} == quick ]]; then
  quietly cmake -S consumer -B project -G Ninja -DLANGUAGE=Fortran "${options[@]}"
  quietly cmake --build project --target acmg_linalg
  exit
fi
export CCACHE_DIR=$work/cache
for language in C Fortran; do
  consume "$language" "${options[@]}" -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache)"
  libraries=$(ldd project/shared)
  [[ $libraries == *libacmg* && $libraries != *cholmod* && $libraries != *umfpack* ]] ||
    refute "linked: $libraries"
done

[[ -n ${1:-} ]] || exit 0
echo "a git URL, by pip"
has() { "$1" -c "import $2" 2>/dev/null; }
quietly "$1" -m venv --system-site-packages python
offline=()
if has "$1" scikit_build_core; then offline=(--no-index --no-build-isolation); fi
quietly python/bin/python -m pip install --ignore-installed --no-deps "${offline[@]}" \
  "git+file://$work/repository"
[[ $(python/bin/python -c "import acmg; print(acmg.__file__)") == "$work"/python/* ]] ||
  refute "Python takes acmg from elsewhere"
cp "$root"/examples/python/*.py .
quietly python/bin/python scipy_solvers.py
if has "$1" skfem; then quietly python/bin/python scikit_fem.py; fi
if has "$1" petsc4py; then OMPI_MCA_btl=self quietly python/bin/python petsc_ksp.py; fi
