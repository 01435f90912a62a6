acmg_module(smoother USES core sparse)
