acmg_tests(sparse USES sparse mesh LIBRARIES Eigen3::Eigen rapidcheck)
