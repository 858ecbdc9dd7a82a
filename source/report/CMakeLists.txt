# The python3 that comes first in PATH is often not the one that the system's packages serve.
if(NOT ADELM_PYTHON)
  find_program(first_python python3 NO_CACHE)
  foreach(python /usr/bin/python3 ${first_python})
    execute_process(COMMAND ${python} -c "import importlib.util as u; assert u.find_spec('matplotlib')"
                    RESULT_VARIABLE status ERROR_QUIET)
    if(status EQUAL 0)
      set(ADELM_PYTHON ${python} CACHE FILEPATH "Runs adelm-report and the tests" FORCE)
      break()
    endif()
  endforeach()
endif()
if(ADELM_PYTHON)
  file(CONFIGURE OUTPUT first_line CONTENT "#!${ADELM_PYTHON}\n")
else()
  message(STATUS "Found no Python with matplotlib; adelm-report will use the python3 in PATH.")
  file(CONFIGURE OUTPUT first_line CONTENT "#!/usr/bin/env python3\n")
endif()

# Python runs a zip archive, which makes the program one file that can be moved anywhere.
set(modules __main__.py charts.py frames.py page.py pictures.py results.py sections.py)
set(archive ${CMAKE_CURRENT_BINARY_DIR}/modules.zip)
set(report ${PROJECT_BINARY_DIR}/adelm-report)
add_custom_command(OUTPUT ${report}
  COMMAND ${CMAKE_COMMAND} -E tar cf ${archive} --format=zip ${modules}
  COMMAND cat ${CMAKE_CURRENT_BINARY_DIR}/first_line ${archive} > ${report}
  COMMAND chmod +x ${report}
  DEPENDS ${modules} ${CMAKE_CURRENT_BINARY_DIR}/first_line
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} VERBATIM)
add_custom_target(adelm_report ALL DEPENDS ${report})
