acmg_tests(transform USES transform)
