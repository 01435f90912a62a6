#!/usr/bin/env bash
# check.sh BUILD: from outside the checkout, a C-only and a Fortran-only project build and solve
# against the installed tree after it has moved, against the .deb, and against a git URL.
set -euo pipefail

build=$(readlink -f "$1")
root=$(readlink -f "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export OMP_WAIT_POLICY=passive

mkdir consumer
cp "$root"/tests/packaging/consumer/CMakeLists.txt "$root"/examples/*.{c,h,f90} consumer

refute() {
  echo "packaging: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >log 2>&1 || {
    cat log
    refute "failed: $*"
  }
}

# consume LANGUAGE [CMAKE OPTIONS]: builds the project afresh in ./project, and runs it.
consume() {
  rm -rf project
  quietly cmake -S consumer -B project -G Ninja -DLANGUAGE="$1" "${@:2}"
  quietly cmake --build project -j "$(nproc)"
  quietly project/shared
}

check_prefix() {
  local prefix=$1
  quietly "$prefix/bin/acmg" gallery poisson --size 30 --output system
  quietly "$prefix/bin/acmg" solve system/A.mtx --elements system/elements.mtx
  [[ $(ldd "$prefix/bin/acmg") == *"libacmg.so.1 => $prefix/"* ]] ||
    refute "$prefix/bin/acmg does not use the library beside it"
  consume Fortran -DCMAKE_PREFIX_PATH="$prefix"
  consume C -DCMAKE_PREFIX_PATH="$prefix"
  quietly project/static
  [[ $(ldd project/static) != *libacmg* ]] || refute "the static program needs libacmg.so"
}

check_pkg_config() {
  local -x PKG_CONFIG_PATH LD_LIBRARY_PATH
  local flags
  PKG_CONFIG_PATH=$(dirname "$(find "$1" -name acmg.pc)")
  LD_LIBRARY_PATH=$(pkg-config --variable=libdir acmg)
  read -ra flags < <(pkg-config --cflags --libs acmg)
  quietly cc -std=c99 consumer/own_cg.c "${flags[@]}"
  quietly ./a.out
  quietly gfortran "$(pkg-config --variable=fortran_module acmg)" consumer/composite_mesh.f90 \
    "${flags[@]}"
  quietly ./a.out
  read -ra flags < <(pkg-config --cflags --libs --static acmg)
  quietly cc consumer/own_cg.c "${flags[@]/#-lacmg/-l:libacmg.a}"
  quietly ./a.out
}

echo "the installed tree, moved"
quietly cmake --install "$build" --prefix "$work/first"
mv first moved
check_prefix "$work/moved"
check_pkg_config "$work/moved"

echo "the .deb"
quietly cpack --config "$build/CPackConfig.cmake" -B packages
depends=$(dpkg-deb --field packages/acmg_*.deb Depends)
[[ $depends == *libgomp1* && $depends != *mpi* ]] || refute "the .deb depends on $depends"
dpkg-deb --extract packages/acmg_*.deb unpacked
check_prefix "$work/unpacked/usr"

# The library is compiled once, unoptimised, and the cache serves the second project. The same build
# proves ACMG_NO_GPL.
echo "a git URL, with no GPL code"
git init -q -b main repository
git -C repository --work-tree="$root" add -A
git -C repository -c user.name=check -c user.email= commit -qm "The checkout as it stands"
export CCACHE_DIR=$work/cache
for language in C Fortran; do
  consume "$language" -DGIT_URL="file://$work/repository" -DACMG_NO_GPL=ON \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache)"
  libraries=$(ldd project/shared)
  [[ $libraries == *libacmg* && $libraries != *cholmod* && $libraries != *umfpack* ]] ||
    refute "linked: $libraries"
done
