acmg_module(solver USES core linalg mesh krylov multigrid transform blocks)
