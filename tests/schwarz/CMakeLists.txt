acmg_tests(schwarz USES schwarz krylov)
