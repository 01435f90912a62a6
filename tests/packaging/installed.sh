#!/usr/bin/env bash
# installed.sh BUILD [deb]: from outside the checkout, a C-only and a Fortran-only project build and
# solve against the installed tree after it has moved, and against the .deb.
set -euo pipefail

build=$(readlink -f "$1")
# shellcheck source=tests/packaging/consumer.sh
source "$(dirname "$0")/consumer.sh"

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
  for flag in "${flags[@]}"; do [[ $flag != -L* ]] || LD_LIBRARY_PATH+=:${flag#-L}; done
  quietly ./a.out
}

echo "the installed tree, moved"
quietly cmake --install "$build" --prefix "$work/first"
mv first moved
check_prefix "$work/moved"
check_pkg_config "$work/moved"

[[ ${2:-} == deb ]] || exit 0
echo "the .deb"
quietly cpack --config "$build/CPackConfig.cmake" -B packages
depends=$(dpkg-deb --field packages/acmg_*.deb Depends)
[[ $depends == *libgomp1* && $depends != *mpi* ]] || refute "the .deb depends on $depends"
dpkg-deb --extract packages/acmg_*.deb unpacked
check_prefix "$work/unpacked/usr"
