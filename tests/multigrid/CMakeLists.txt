acmg_tests(multigrid USES solver gallery fem io LIBRARIES ${ACMG_RAPIDCHECK})
