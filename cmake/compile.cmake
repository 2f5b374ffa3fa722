# How this project's own targets are compiled.

function(marscut_compile target)
  marscut_setup_deal_ii(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(${target} PRIVATE MARSCUT_VERSION="${PROJECT_VERSION}")
  if(NOT MARSCUT_DEBUG_INFO)
    target_compile_options(${target} PRIVATE -g0)
  endif()
  if(MARSCUT_WERROR AND MARSCUT_IS_TOP)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  target_compile_options(${target} PRIVATE -fopenmp-simd -fno-math-errno)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE -fno-unroll-all-loops)
  endif()
endfunction()

# Compile a module, or its tests.
function(marscut_compile_module target module)
  marscut_compile(${target})
  target_include_directories(${target} SYSTEM PRIVATE ${MARSCUT_INCLUDE_DIRS})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MARSCUT_UNITY_BUILD}
                                             UNITY_BUILD_BATCH_SIZE 0)
  if(module STREQUAL "lac" AND MARSCUT_HAVE_CHOLMOD)
    target_compile_definitions(${target} PRIVATE MARSCUT_WITH_CHOLMOD)
    target_include_directories(${target} SYSTEM PRIVATE ${MARSCUT_CHOLMOD_INCLUDE_DIR})
  endif()
endfunction()
