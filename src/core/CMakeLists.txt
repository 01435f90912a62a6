acmg_module(core LIBRARIES OpenMP::OpenMP_CXX Threads::Threads ${CMAKE_DL_LIBS})
