file(REMOVE_RECURSE ${TREE} ${TREE}-before)
execute_process(COMMAND ${CMAKE_COMMAND} --install ${BUILD} --prefix ${TREE}-before
                COMMAND_ERROR_IS_FATAL ANY)
file(RENAME ${TREE}-before ${TREE})
