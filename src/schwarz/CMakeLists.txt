acmg_module(schwarz USES core linalg analysis relaxation LIBRARIES acmg_boost::headers)
