include_guard(GLOBAL)

# On this machine alone, on any number of cores. The variables are Open MPI's, and others ignore them.
function(acmg_let_test_launch_ranks name)
  set(environment OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
      OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
      OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo
      PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
  execute_process(COMMAND id -u OUTPUT_VARIABLE user OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(user STREQUAL 0)
    list(APPEND environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  endif()
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ${environment})
  # A hang must end as a failure; and waiting ranks spin, so the test runs alone.
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 RUN_SERIAL ON)
endfunction()

# acmg_add_mpi_test(NAME RANKS PROGRAM ARGUMENTS...)
function(acmg_add_mpi_test name ranks program)
  if(TARGET ${program})
    set(program $<TARGET_FILE:${program}>)
  endif()
  acmg_add_test(${name} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${program} ${ARGN})
  acmg_let_test_launch_ranks(${name})
endfunction()
