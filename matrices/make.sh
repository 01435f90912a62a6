#!/usr/bin/env bash
# matrices/make.sh [ACMG]: makes the systems in this folder again. It needs Gmsh and CalculiX.
set -euo pipefail

here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
acmg=${1:-$here/../run}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

gmsh -2 -v 2 -setnumber nodes 1700 "$here/../bench/meshes/plate.geo" -o "$scratch/plate.msh"
"$acmg" gallery poisson --mesh "$scratch/plate.msh" --output "$here/poisson"
"$acmg" gallery exponential --size 40 --output "$here/exponential"
"$acmg" gallery elasticity --shape triangles --size 24 --output "$here/elasticity"
rm "$here"/{poisson,exponential}/source.mtx

cp "$here/calculix/job.inp" "$scratch"
(cd "$scratch" && ccx job >/dev/null)
cp "$scratch"/job.{sti,dof} "$here/calculix"
