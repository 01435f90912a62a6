acmg_tests(coarsening USES coarsening solver gallery fem io linalg LIBRARIES ${ACMG_RAPIDCHECK})
