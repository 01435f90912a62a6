"""-div grad u = 1 on bilinear elements, in petsc4py. Run it on any number of ranks."""

import numpy as np
from petsc4py import PETSc

import acmg.petsc

cells = 64
side = cells + 1
rank, ranks = PETSc.COMM_WORLD.getRank(), PETSc.COMM_WORLD.getSize()
own = np.arange(cells**2 * rank // ranks, cells**2 * (rank + 1) // ranks)
elements = (own // cells * side + own % cells)[:, None] + [0, 1, side + 1, side]

A = PETSc.Mat().createAIJ(side**2, nnz=(9, 9))
x, b = A.createVecs()
stiffness = np.array([[4, -1, -2, -1], [-1, 4, -1, -2], [-2, -1, 4, -1], [-1, -2, -1, 4]]) / 6
for nodes in elements.astype(PETSc.IntType):
    A.setValues(nodes, nodes, stiffness, addv=True)
    b.setValues(nodes, np.full(4, 0.25 / cells**2), addv=True)
A.assemble()
b.assemble()
rows = np.arange(*A.getOwnershipRange(), dtype=PETSc.IntType)
A.zeroRows(rows[(rows % side % cells == 0) | (rows // side % cells == 0)], 1, x, b)

acmg.petsc.register()
ksp = PETSc.KSP().create()
ksp.setOperators(A)
ksp.setType("cg")
ksp.setTolerances(rtol=1e-8, max_it=25)
ksp.getPC().setType("acmg")
acmg.petsc.set_elements(ksp.getPC(), elements)
ksp.setFromOptions()
ksp.solve(b, x)

centre = x.max()[1]
PETSc.Sys.Print(f"{ksp.getIterationNumber()} iterations; u is {centre:.6f} at the centre")
assert ksp.getConvergedReason() > 0 and abs(centre - 0.0736713) < 2e-5  # from the Fourier series
