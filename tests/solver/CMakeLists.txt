acmg_tests(solver USES solver gallery fem io linalg LIBRARIES Eigen3::Eigen)
# Among the longest, so it starts first.
set_tests_properties(solver PROPERTIES COST 100)
