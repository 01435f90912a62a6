acmg_tests(krylov USES krylov direct)
