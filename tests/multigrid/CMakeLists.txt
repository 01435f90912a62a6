acmg_tests(multigrid USES solver gallery fem io LIBRARIES rapidcheck)
