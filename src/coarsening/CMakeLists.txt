acmg_module(coarsening USES core linalg mesh analysis LIBRARIES Boost::headers)
