acmg_tests(theory USES solver gallery fem linalg LIBRARIES Eigen3::Eigen)
