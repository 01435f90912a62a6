acmg_module(direct USES core sparse LIBRARIES acmg_suitesparse::klu acmg_suitesparse::cholmod)
