acmg_tests(direct USES direct)
