acmg_module(krylov USES core linalg LIBRARIES Eigen3::Eigen OpenMP::OpenMP_CXX)
