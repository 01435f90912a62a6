acmg_module(sparse USES core LIBRARIES Eigen3::Eigen)
