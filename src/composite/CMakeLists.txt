acmg_module(composite USES core linalg mesh coarsening solver)
