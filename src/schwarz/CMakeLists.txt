acmg_module(schwarz USES core linalg relaxation LIBRARIES Boost::headers)
