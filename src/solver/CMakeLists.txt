acmg_module(solver USES core sparse mesh krylov cycle hierarchy preparation)
