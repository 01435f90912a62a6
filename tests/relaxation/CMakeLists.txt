acmg_tests(relaxation USES relaxation)
