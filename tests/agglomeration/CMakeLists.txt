acmg_tests(agglomeration USES agglomeration prolongation fem LIBRARIES rapidcheck)
