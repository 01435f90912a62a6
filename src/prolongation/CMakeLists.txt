acmg_module(prolongation USES agglomeration core mesh sparse LIBRARIES Boost::headers)
