acmg_tests(fem USES fem linalg)
