acmg_tests(gallery USES gallery linalg io)
