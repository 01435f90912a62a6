acmg_tests(krylov USES krylov linalg)
