acmg_tests(solver USES solver gallery fem io linalg LIBRARIES Eigen3::Eigen)
