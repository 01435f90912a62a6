acmg_module(system USES core mesh sparse)
