acmg_module(io USES core sparse mesh LIBRARIES ZLIB::ZLIB)
