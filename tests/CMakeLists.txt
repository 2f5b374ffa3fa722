# The launcher, to which "-n N" is appended. Open MPI's two refusals, of root and of more ranks
# than cores, are lifted by the environment below. Open MPI 5 reads PRTE_ for some of 4's OMPI_.
set(MARSCUT_MPIEXEC ${DEAL_II_MPIEXEC})

# The modules whose tests also run against the debug flavour of deal.II in CI.
set(quick_modules base non_matching lac space characteristics stepping forms postprocess)

add_library(test_main OBJECT main.cc)
marscut_compile(test_main)
target_link_libraries(test_main GTest::gtest)
target_precompile_headers(test_main PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.h <gtest/gtest.h>)
add_custom_target(quick_tests)

# A module's tests link only the modules that it may use, which checks the layering.
foreach(module IN LISTS MARSCUT_MODULES)
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${module} ${sources} $<TARGET_OBJECTS:test_main>)
  foreach(used IN LISTS MARSCUT_USES_${module} ITEMS ${module})
    if(TARGET marscut_${used})
      target_sources(test_${module} PRIVATE $<TARGET_OBJECTS:marscut_${used}>)
    endif()
  endforeach()
  marscut_compile_module(test_${module} ${module})
  # In a unity build, GCC takes a test file for a header, and its fixtures for mistakes.
  target_compile_options(test_${module} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_precompile_headers(test_${module} REUSE_FROM test_main)
  target_link_libraries(test_${module} GTest::gtest ${MARSCUT_LIBRARIES})
  set_target_properties(test_${module} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${module} COMMAND test_${module} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(tests ${module})

  # Suites named Parallel* or Communicator also run on several ranks.
  set(parallel_suites "")
  foreach(source IN LISTS sources)
    file(STRINGS ${source} lines REGEX "^ *TEST(_F|_P)?\\((Parallel|Communicator,)")
    string(APPEND parallel_suites "${lines}")
  endforeach()
  if(parallel_suites)
    foreach(n_ranks 2 3)
      add_test(NAME ${module}_on_${n_ranks}_ranks
               COMMAND ${MARSCUT_MPIEXEC} -n ${n_ranks} $<TARGET_FILE:test_${module}>
                       --gtest_filter=Parallel*:*/Parallel*:Communicator.*
               WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
      set_tests_properties(${module}_on_${n_ranks}_ranks PROPERTIES PROCESSORS ${n_ranks})
    endforeach()
    list(APPEND tests ${module}_on_2_ranks)
  endif()

  if(module IN_LIST quick_modules)
    set_tests_properties(${tests} PROPERTIES LABELS quick)
    add_dependencies(quick_tests test_${module})
  endif()
endforeach()

# Scripts build these in their own way. The target only tells clang-tidy how to read them.
file(GLOB sources CONFIGURE_DEPENDS consumer/*.cc fuzz/*.cc)
add_library(scripts_sources OBJECT EXCLUDE_FROM_ALL ${sources})
marscut_compile(scripts_sources)

add_test(NAME missing_dependencies
         COMMAND ${CMAKE_COMMAND} -S ${PROJECT_SOURCE_DIR} -B missing_dependencies -G ${CMAKE_GENERATOR}
                 -DCMAKE_DISABLE_FIND_PACKAGE_deal.II=ON -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON)
set_tests_properties(missing_dependencies PROPERTIES
                     PASS_REGULAR_EXPRESSION "marscut needs:.*libdeal.ii-dev.*libgtest-dev")

if(MARSCUT_BUILD_APPLICATIONS)
  file(GLOB scripts CONFIGURE_DEPENDS applications/test_*.py)
  foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    string(REGEX REPLACE "^test_" "applications/" name ${name})
    add_test(NAME ${name} COMMAND ${MARSCUT_PYTHON} ${script})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()

  # The paper's full tables take long, and run only under `ctest -C paper -L paper`.
  file(GLOB scripts CONFIGURE_DEPENDS applications/paper*.py)
  foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    add_test(NAME ${name} COMMAND ${MARSCUT_PYTHON} ${script} CONFIGURATIONS paper)
    set_tests_properties(${name} PROPERTIES LABELS paper TIMEOUT 86400)
  endforeach()

  add_test(NAME parameter_manual
           COMMAND ${MARSCUT_PYTHON} ${PROJECT_SOURCE_DIR}/scripts/update-parameters --check)

  file(GLOB lists CONFIGURE_DEPENDS applications/*.cmake)
  foreach(list IN LISTS lists)
    include(${list})
  endforeach()
endif()

get_property(tests DIRECTORY PROPERTY TESTS)
set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT
             MARSCUT_BIN=${PROJECT_BINARY_DIR}/bin
             MARSCUT_MPIEXEC=${MARSCUT_MPIEXEC}
             OMPI_ALLOW_RUN_AS_ROOT=1
             OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
             OMPI_MCA_rmaps_base_oversubscribe=1
             OMPI_MCA_hwloc_base_binding_policy=none
             PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
             PRTE_MCA_hwloc_default_binding_policy=none
             OMPI_MCA_mpi_yield_when_idle=1
             OMPI_MCA_pml=ob1
             OPENBLAS_NUM_THREADS=1
             PYTHONDONTWRITEBYTECODE=1)
