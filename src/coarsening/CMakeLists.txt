acmg_module(coarsening USES core linalg mesh analysis LIBRARIES acmg_boost::headers)
