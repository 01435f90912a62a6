acmg_module(solver USES core sparse mesh krylov prolongation system cycle hierarchy composite
            LIBRARIES Eigen3::Eigen)
