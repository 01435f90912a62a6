acmg_module(schwarz USES core linalg LIBRARIES Boost::headers)
