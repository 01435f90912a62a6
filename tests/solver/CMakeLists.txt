acmg_tests(solver USES solver gallery fem io direct LIBRARIES Eigen3::Eigen)
