acmg_tests(analysis USES analysis)
