include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The installed tree finds its own library wherever it is moved, and a site's where they are.
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET adelm_program APPEND PROPERTY INSTALL_RPATH $ORIGIN/${to_library})
set_target_properties(adelm adelm_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS adelm EXPORT adelmTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS adelm_program)
install(PROGRAMS ${PROJECT_BINARY_DIR}/adelm-report TYPE BIN)
file(GLOB public_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/adelm/*.h)
install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/adelm)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/parameter_files DESTINATION ${CMAKE_INSTALL_DATADIR}/adelm
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tests/examples/darcy ${PROJECT_SOURCE_DIR}/tests/examples/plugin
        DESTINATION ${CMAKE_INSTALL_DATADIR}/adelm/examples)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/doc TYPE DOC PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/adelm)
configure_file(adelmConfig.cmake.in adelmConfig.cmake @ONLY)
write_basic_package_version_file(adelmConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT adelmTargets NAMESPACE adelm:: DESTINATION ${config_directory})
install(FILES deal_ii.cmake ${CMAKE_CURRENT_BINARY_DIR}/adelmConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/adelmConfigVersion.cmake DESTINATION ${config_directory})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT adelm)
  set(CPACK_PACKAGE_DESCRIPTION
      "An adaptive Eulerian-Lagrangian finite element solver on deal.II, as program and library.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  # What the linker cannot tell: mpirun, the report, and what the headers and find_package need.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libdeal.ii-dev, mpi-default-bin, python3, python3-matplotlib, python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-netcdf4) # For the examples that write their currents.
  include(CPack)
endif()
