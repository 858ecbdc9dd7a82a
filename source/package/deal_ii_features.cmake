# Refuses a deal.II that lacks something we call, and chooses ADELM_DEAL_II_FLAVOUR.
set(needed WITH_MPI WITH_P4EST WITH_TRILINOS)
set(names MPI p4est Trilinos)
# Up to 9.7 deal.II took no Trilinos without these.
if(DEAL_II_WITH_TRILINOS AND DEAL_II_VERSION VERSION_GREATER_EQUAL 9.8)
  list(APPEND needed TRILINOS_WITH_EPETRA)
  list(APPEND names "Trilinos's Epetra with ML, Amesos, Ifpack and AztecOO")
endif()
set(missing "")
foreach(feature name IN ZIP_LISTS needed names)
  if(NOT DEAL_II_${feature})
    string(APPEND missing "\n  ${name} (DEAL_II_${feature})")
  endif()
endforeach()
if(missing)
  message(FATAL_ERROR "The deal.II ${DEAL_II_VERSION} at ${DEAL_II_PATH} was built without"
                      "${missing}\nChoose another with -DDEAL_II_DIR=... in a new build folder.")
endif()
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.9)
  message(WARNING "adelm knows deal.II 9.4 to 9.8. Run the tests before you trust it with "
                  "${DEAL_II_VERSION}.")
endif()

# A site may have built only one of deal.II's two libraries.
set(ADELM_DEAL_II_FLAVOUR RELEASE)
if(DEAL_II_BUILD_TYPE MATCHES "Debug" AND
   (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT DEAL_II_BUILD_TYPE MATCHES "Release"))
  set(ADELM_DEAL_II_FLAVOUR DEBUG)
endif()
