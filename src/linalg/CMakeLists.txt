acmg_module(linalg USES core
            LIBRARIES Eigen3::Eigen OpenMP::OpenMP_CXX acmg_suitesparse::amd acmg_suitesparse::klu
                      acmg_suitesparse::cholmod acmg_suitesparse::umfpack)
target_compile_options(acmg_linalg PRIVATE ${ACMG_KERNEL_OPTIONS})
