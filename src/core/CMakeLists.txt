acmg_module(core LIBRARIES OpenMP::OpenMP_CXX)
