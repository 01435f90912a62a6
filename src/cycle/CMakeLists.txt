acmg_module(cycle USES core sparse smoother)
