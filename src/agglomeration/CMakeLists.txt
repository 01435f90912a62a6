acmg_module(agglomeration USES core mesh sparse LIBRARIES Boost::headers)
