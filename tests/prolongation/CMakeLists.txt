acmg_tests(prolongation USES prolongation solver gallery io direct LIBRARIES rapidcheck)
