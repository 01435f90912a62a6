acmg_module(analysis USES core linalg mesh LIBRARIES Boost::headers)
