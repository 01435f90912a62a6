acmg_module(fem USES core linalg mesh LIBRARIES acmg_boost::headers Eigen3::Eigen)
