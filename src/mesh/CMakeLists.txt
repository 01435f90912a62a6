acmg_module(mesh USES core LIBRARIES Boost::headers Eigen3::Eigen)
