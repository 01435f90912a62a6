acmg_tests(linalg USES linalg mesh LIBRARIES Eigen3::Eigen rapidcheck)
