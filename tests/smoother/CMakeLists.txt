acmg_tests(smoother USES smoother)
