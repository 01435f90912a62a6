acmg_tests(hierarchy USES solver gallery fem io LIBRARIES rapidcheck)
