acmg_module(krylov USES core sparse LIBRARIES Eigen3::Eigen OpenMP::OpenMP_CXX)
