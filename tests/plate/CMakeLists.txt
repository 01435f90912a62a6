acmg_tests(plate USES gallery fem direct)
