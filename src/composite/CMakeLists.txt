acmg_module(composite USES core sparse mesh agglomeration prolongation LIBRARIES Eigen3::Eigen)
