acmg_tests(plate USES solver gallery fem linalg)
