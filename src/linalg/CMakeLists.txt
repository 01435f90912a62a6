acmg_module(linalg USES core
            LIBRARIES Eigen3::Eigen acmg_suitesparse::klu acmg_suitesparse::cholmod)
