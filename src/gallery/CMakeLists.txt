acmg_module(gallery USES core sparse mesh fem)
