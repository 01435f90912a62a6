acmg_tests(core USES core)
