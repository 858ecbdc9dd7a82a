# Defines adelm::deal_ii from a deal.II that has been found, in the flavour ADELM_DEAL_II_FLAVOUR.
# deal.II's own set-up macro would force its warnings, -g -O2 and its C++ standard on the kernels.

# Of deal.II's flags, those that its headers or its library rely on: the instruction set, the
# standard library, threads, sanitizers, definitions and paths.
function(adelm_needed_flags result kind)
  separate_arguments(flags NATIVE_COMMAND
                     "${DEAL_II_${kind}_FLAGS} ${DEAL_II_${kind}_FLAGS_${ADELM_DEAL_II_FLAVOUR}}")
  set(needed)
  while(flags)
    list(POP_FRONT flags flag)
    if(flag MATCHES "^-([DIL]|isystem|mllvm|Xclang|Xlinker|Wl,-rpath)$")
      list(POP_FRONT flags argument)
      list(APPEND needed "SHELL:${flag} \"${argument}\"")
    elseif(flag MATCHES "^-([DILlm]|x[A-Z]|isystem|pthread|stdlib=|[fq]i?openmp(=|$)|fsanitize|fabi)"
           OR flag MATCHES "^(--gcc-|--sysroot|-Wl,-rpath)")
      list(APPEND needed ${flag})
    endif()
  endwhile()
  # A distribution's hardening is no part of the interface, and would clash with the compiler's own.
  list(FILTER needed EXCLUDE REGEX "_FORTIFY_SOURCE")
  set(${result} ${needed} PARENT_SCOPE)
endfunction()

function(adelm_add_deal_ii_target)
  add_library(adelm::deal_ii INTERFACE IMPORTED GLOBAL)
  set(flavour ${ADELM_DEAL_II_FLAVOUR})
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    target_include_directories(adelm::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(adelm::deal_ii INTERFACE
                               ${DEAL_II_USER_DEFINITIONS} $<$<STREQUAL:${flavour},DEBUG>:DEBUG>)
    target_link_libraries(adelm::deal_ii INTERFACE ${DEAL_II_LIBRARIES_${flavour}})
  else()
    target_link_libraries(adelm::deal_ii INTERFACE ${DEAL_II_TARGET_${flavour}})
  endif()
  target_compile_definitions(adelm::deal_ii INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

  adelm_needed_flags(compiler_flags CXX)
  adelm_needed_flags(linker_flags LINKER)
  foreach(flag IN LISTS compiler_flags)
    string(REPLACE "," "$<COMMA>" escaped "${flag}")
    target_compile_options(adelm::deal_ii INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${escaped}>")
  endforeach()
  # These choose a run-time library, which the linker must know too.
  list(FILTER compiler_flags INCLUDE REGEX "^-(pthread|stdlib=|[fq]i?openmp|fsanitize|-gcc-|-sysroot)")
  target_link_options(adelm::deal_ii INTERFACE ${compiler_flags} ${linker_flags})
endfunction()

if(NOT TARGET adelm::deal_ii)
  adelm_add_deal_ii_target()
endif()
