include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME acmg)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/acmg)

install(TARGETS acmg acmg_static EXPORT acmg)
install(DIRECTORY include/acmg TYPE INCLUDE)
install(EXPORT acmg NAMESPACE acmg:: FILE acmgTargets.cmake DESTINATION ${package_folder})

configure_package_config_file(cmake/acmgConfig.cmake.in acmgConfig.cmake
                              INSTALL_DESTINATION ${package_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(acmgConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/acmgConfig.cmake ${PROJECT_BINARY_DIR}/acmgConfigVersion.cmake
              cmake/FortranModule.cmake
        DESTINATION ${package_folder})

# acmg.pc names its folders relative to itself, so that the installed tree can move.
file(RELATIVE_PATH pc_includes ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(pc_folders)
set(pc_names)
foreach(library ${ACMG_STATIC_DEPENDENCIES})
  if(library MATCHES "^(.+)/lib([^/.]+)[^/]*$")
    list(APPEND pc_folders -L${CMAKE_MATCH_1})
    set(library ${CMAKE_MATCH_2})
  endif()
  list(APPEND pc_names -l${library})
endforeach()
list(REMOVE_DUPLICATES pc_folders)
list(JOIN pc_folders " " pc_folders)
list(JOIN pc_names " " pc_names)
configure_file(cmake/acmg.pc.in acmg.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/acmg.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

# The PETSc plug-in is a package of its own, so that acmg itself never pulls in MPI.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The acmg project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_ACMG_PACKAGE_NAME acmg)
set(CPACK_DEBIAN_ACMG_DESCRIPTION "The library, its C, C++ and Fortran interfaces, and the command.")
set(CPACK_DEBIAN_ACMG_PACKAGE_SUGGESTS "libeigen3-dev, libfmt-dev, libsuitesparse-dev, zlib1g-dev")
set(CPACK_DEBIAN_PETSC_PACKAGE_NAME acmg-petsc)
set(CPACK_DEBIAN_PETSC_DESCRIPTION "The PETSc plug-in.")
set(CPACK_DEBIAN_PETSC_PACKAGE_DEPENDS "acmg (= ${PROJECT_VERSION})")
include(CPack)
