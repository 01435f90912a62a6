acmg_module(relaxation USES core linalg analysis)
