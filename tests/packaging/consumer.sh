# shellcheck shell=bash
# For the scripts beside it: enters an empty folder, with someone else's project in it.
root=$(readlink -f "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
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
