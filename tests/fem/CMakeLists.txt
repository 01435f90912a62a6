acmg_tests(fem USES fem direct)
