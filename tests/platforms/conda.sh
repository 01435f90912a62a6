#!/usr/bin/env bash
# conda.sh [quick | environment]: builds with conda-forge's newest compilers and libraries, in build-conda/.
# It runs all tests, and builds the examples from a git URL. The quick form installs the Python
# package unoptimised, and runs the examples. `environment` only fetches the packages.
set -euo pipefail
cd "$(dirname "$0")/../.."

packages=(gcc gxx gfortran cmake ninja pkg-config cli11 eigen fmt libboost-headers nlohmann_json
  suitesparse zlib "petsc=*=real*" gtest rapidcheck
  meshio petsc4py pip scikit-build-core scikit-fem scipy)
prefix=$PWD/build-conda/environment

if [[ -z ${ACMG_IN_CONDA:-} ]]; then
  tool=$(command -v micromamba mamba conda | head -n 1) || true
  [[ -n $tool ]] || {
    echo "conda: this job needs micromamba, mamba or conda" >&2
    exit 2
  }
  if [[ ! -f $prefix/complete ]]; then
    rm -rf "$prefix"
    "$tool" create -y -q -p "$prefix" --override-channels -c conda-forge "${packages[@]}" >&2
    touch "$prefix/complete"
  fi
  [[ ${1:-} == environment ]] && exit
  exec env -u PETSC_DIR -u PETSC_ARCH ACMG_IN_CONDA=1 "$tool" run -p "$prefix" "$0" "$@"
fi

export CC=gcc CXX=g++ FC=gfortran CMAKE_PREFIX_PATH=$prefix CMAKE_GENERATOR=Ninja
options=(-DACMG_WARNINGS_AS_ERRORS=ON -DACMG_PROGRAM=ON -DBUILD_TESTING=ON
  -DACMG_PYTHON="$prefix/bin/python" -DCMAKE_IGNORE_PREFIX_PATH="/usr;/usr/local;/")
check=(ctest --output-on-failure --no-tests=error -j "$(nproc)" --test-dir)

if [[ ${1:-} == quick ]]; then
  build=$PWD/build-conda/quick
  # This also tries the fallbacks for other platforms, which compile each kernel only once.
  CMAKE_ARGS="${options[*]} -DACMG_GENERIC_PLATFORM=ON" CMAKE_BUILD_PARALLEL_LEVEL=$(nproc) \
    python -m pip install -q --no-index --no-build-isolation --no-deps --force-reinstall . \
    -C build-dir="$build" -C cmake.build-type=None
  cmake --build "$build" -j "$(nproc)" --target examples/{,petsc/}all acmg_program -- --quiet
  exec "${check[@]}" "$build" -R '^example_'
fi

build=$PWD/build-conda/full
cmake -S . -B "$build" --log-level=WARNING "${options[@]}"
cmake --build "$build" -j "$(nproc)" -- -k 0
"${check[@]}" "$build"
tests/packaging/installed.sh "$build"
tests/packaging/from_git.sh python
