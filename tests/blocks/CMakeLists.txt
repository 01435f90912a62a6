acmg_tests(blocks USES solver gallery fem linalg)
