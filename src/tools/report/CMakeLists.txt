acmg_module(report USES core mesh io LIBRARIES nlohmann_json::nlohmann_json)
