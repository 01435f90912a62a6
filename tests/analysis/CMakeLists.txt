acmg_tests(analysis USES analysis LIBRARIES Eigen3::Eigen)
