acmg_module(composite USES core linalg mesh coarsening solver LIBRARIES Eigen3::Eigen)
