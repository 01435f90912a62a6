acmg_module(blocks USES core linalg mesh analysis relaxation transform)
