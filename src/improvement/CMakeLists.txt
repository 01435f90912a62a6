acmg_module(improvement USES core sparse mesh composite solver)
