acmg_tests(mesh USES mesh fem LIBRARIES acmg_boost::headers)
