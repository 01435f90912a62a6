acmg_module(transform USES core linalg mesh analysis krylov coarsening multigrid
            LIBRARIES Eigen3::Eigen)
