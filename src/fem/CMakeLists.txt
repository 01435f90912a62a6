acmg_module(fem USES core sparse mesh LIBRARIES Boost::headers Eigen3::Eigen)
