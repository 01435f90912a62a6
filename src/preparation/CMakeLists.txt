acmg_module(preparation USES core sparse mesh krylov prolongation system cycle hierarchy
            LIBRARIES Eigen3::Eigen)
