acmg_module(io USES core linalg mesh LIBRARIES ZLIB::ZLIB)
