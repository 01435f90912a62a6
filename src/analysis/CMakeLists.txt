acmg_module(analysis USES core linalg mesh)
