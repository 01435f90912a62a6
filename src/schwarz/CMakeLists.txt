acmg_module(schwarz USES core linalg analysis relaxation LIBRARIES Boost::headers)
