find_package(CLI11 REQUIRED)

acmg_module(cli USES core linalg mesh analysis coarsening io fem gallery report
            LIBRARIES CLI11::CLI11 Threads::Threads)
target_link_libraries(acmg_cli PUBLIC acmg::acmg)
# The parser runs once on a few words, and optimising it would be most of this module's build.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(acmg_program main.cpp)
target_link_libraries(acmg_program PRIVATE acmg_cli)
acmg_install(acmg_program)
