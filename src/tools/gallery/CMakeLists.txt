acmg_module(gallery USES core linalg mesh fem)
