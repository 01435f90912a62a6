#!/usr/bin/env bash
# Cross-builds for 64-bit Arm in build-arm/, and runs the core tests under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/../.."

build=$PWD/build-arm
root=$build/root
modules=(core linalg mesh analysis krylov relaxation multigrid transform io blocks capi)

# Debian's Arm libraries are unpacked here rather than installed, so the system stays as it is.
if [[ ! -d $root ]]; then
  mkdir -p "$build"/apt/{lists,archives}/partial
  touch "$build/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Dir::State::lists="$build/apt/lists" -o Dir::State::status="$build/apt/status"
    -o Dir::Cache="$build/apt" -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libfmt-dev libgmock-dev \
    librapidcheck-dev libsuitesparse-dev zlib1g-dev
  # The cross-compiler brings its own C and C++ libraries.
  rm -f "$build"/apt/archives/{libc6,libc-dev,libgcc,libgomp,libstdc++,linux-libc}*.deb
  for package in "$build"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root.part"; done
  # zlib's link names a whole path, which would lead out of this folder.
  ln -sfr "$root.part"/lib/aarch64-linux-gnu/libz.so.1 "$root.part"/usr/lib/aarch64-linux-gnu/libz.so
  mv "$root.part" "$root"
fi

folders=$(printf '%s:' "$root"/{lib,usr/lib}/aarch64-linux-gnu \
  "$root"/usr/lib/aarch64-linux-gnu/{blas,lapack})
LDFLAGS=-Wl,-rpath-link,$folders cmake -S . -B "$build" -G Ninja --log-level=WARNING \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_Fortran_COMPILER=NOTFOUND \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_PREFIX_PATH="$root/usr" -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG -Wno-psabi" -DACMG_PETSC=OFF \
  -DACMG_PROGRAM=OFF -DACMG_WARNINGS_AS_ERRORS=ON -DACMG_VALGRIND=OFF \
  -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$folders"
cmake --build "$build" -j "$(nproc)" --target "${modules[@]/#/test_}" -- -k 0
ctest --test-dir "$build" --output-on-failure --no-tests=error -j "$(nproc)" \
  -R "^($(IFS='|' && echo "${modules[*]}"))\$"
