acmg_tests(schwarz USES schwarz solver gallery)
