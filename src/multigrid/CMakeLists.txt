acmg_module(multigrid USES core linalg mesh analysis coarsening relaxation schwarz LIBRARIES OpenMP::OpenMP_CXX)
