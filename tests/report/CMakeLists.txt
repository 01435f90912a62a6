acmg_tests(report USES report fem LIBRARIES nlohmann_json::nlohmann_json)
