acmg_module(schwarz USES core sparse direct LIBRARIES Boost::headers)
