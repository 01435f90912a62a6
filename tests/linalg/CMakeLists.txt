acmg_tests(linalg USES linalg mesh LIBRARIES Eigen3::Eigen ${ACMG_RAPIDCHECK})
