acmg_module(fem USES core linalg mesh LIBRARIES Boost::headers Eigen3::Eigen)
