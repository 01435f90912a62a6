acmg_add_subdirectories(. EXCEPT ${left_out})
