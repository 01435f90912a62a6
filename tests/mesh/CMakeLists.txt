acmg_tests(mesh USES mesh fem LIBRARIES Boost::headers)
