acmg_module(mesh USES core LIBRARIES acmg_boost::headers Eigen3::Eigen)
