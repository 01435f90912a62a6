acmg_tests(gallery USES gallery direct io)
