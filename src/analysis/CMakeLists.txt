acmg_module(analysis USES core linalg mesh LIBRARIES acmg_boost::headers)
