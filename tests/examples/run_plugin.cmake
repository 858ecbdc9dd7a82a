file(REMOVE_RECURSE ${OUTPUT})
execute_process(COMMAND ${MPIRUN} ${TREE}/bin/adelm plugin/vortex.prm
                        --set "Output directory=${OUTPUT}" COMMAND_ERROR_IS_FATAL ANY)
file(READ ${OUTPUT}/summary.json summary)
string(JSON error GET "${summary}" error)
if(NOT error LESS 1e-3)
  message(FATAL_ERROR "The error against the exact solution is ${error}.")
endif()
