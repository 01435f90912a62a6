#!/usr/bin/env bash
# abi.sh check LIBRARY    the library has the baseline's ABI, and exports what acmg.h declares
# abi.sh notice LIBRARY   the check fails, and for the right reason, once acmg_solve has changed
# abi.sh record LIBRARY   writes a new baseline
set -euo pipefail

here=$(dirname "$0")
baseline=$here/libacmg.abi
header=$here/../../include/acmg/acmg.h
library=$2

# What the handles hold is no part of the interface.
describe() {
  abidw --header-file "$header" --drop-private-types --exported-interfaces-only --short-locs \
    --no-show-locs --no-corpus-path --no-comp-dir-path --no-elf-needed --no-architecture \
    --type-id-style hash "$library"
}

compare() {
  local described
  described=$(mktemp)
  trap 'rm -f "$described"; trap - RETURN' RETURN
  describe >"$described"
  if ! grep -q "<function-decl name='acmg_solve'" "$described"; then
    echo "$library has no debug information to check"
    return 1
  fi
  abidiff "$baseline" "$described"
}

declared() { sed -n 's/^ACMG_API .* \(acmg_[a-z0-9_]*\)(.*/\1/p' "$header" | sort; }

exported() { nm -D --defined-only "$library" | awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort; }

case $1 in
  check)
    diff --label declared --label exported -u <(declared) <(exported)
    compare || {
      echo "The ABI differs from the baseline. If functions were only added, build abi_baseline."
      exit 1
    }
    ;;
  notice)
    if report=$(compare); then
      echo "the check passed a changed signature"
      exit 1
    fi
    echo "$report"
    [[ $report == *"0 Removed, 1 Changed"*"acmg_solve("*int32_t* ]]
    ;;
  record)
    describe >"$baseline"
    ;;
esac
