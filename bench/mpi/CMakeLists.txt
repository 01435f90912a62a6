acmg_bench_program(acmg_bench_mpi SOURCES main.cpp ../runners/share.cpp
                   LIBRARIES acmg_coarsening acmg::petsc)
