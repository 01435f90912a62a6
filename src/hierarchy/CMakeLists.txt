acmg_module(hierarchy USES core sparse mesh agglomeration prolongation smoother direct cycle schwarz system)
