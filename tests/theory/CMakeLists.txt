acmg_tests(theory USES solver gallery fem direct LIBRARIES Eigen3::Eigen)
