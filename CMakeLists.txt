cmake_minimum_required(VERSION 3.18)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}" MARSCUT_IS_TOP)

# deal.II replaces any other build type by Debug, which is many times slower.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
elseif(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|Debug)$")
  message(FATAL_ERROR "deal.II has no ${CMAKE_BUILD_TYPE} flavour. "
                      "Set CMAKE_BUILD_TYPE to Release or Debug.")
endif()

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(deal.II_FOUND AND MARSCUT_IS_TOP)
  deal_ii_initialize_cached_variables()
endif()

project(marscut VERSION 2.0.0 LANGUAGES CXX
        DESCRIPTION "Fourth-order cut finite elements on moving domains, for deal.II")

string(COMPARE EQUAL "${CMAKE_BUILD_TYPE}" Debug MARSCUT_IS_DEBUG)
option(MARSCUT_BUILD_APPLICATIONS "Build the programs and tutorials" ${MARSCUT_IS_TOP})
option(MARSCUT_BUILD_TESTS "Build the tests" ${MARSCUT_IS_TOP})
option(MARSCUT_UNITY_BUILD "Compile each module as one file, for a faster first build" ON)
option(MARSCUT_WITH_CHOLMOD "Use CHOLMOD if it is found" ON)
option(MARSCUT_DEBUG_INFO "Keep debugging symbols" ${MARSCUT_IS_DEBUG})
option(MARSCUT_WERROR "Treat warnings as errors, if marscut is the top project" OFF)

# deal.II's headers must be read by the standard that it was built with.
if(DEAL_II_CXX_FLAGS MATCHES "-std=(c|gnu)\\+\\+(2[0-9])")
  set(CMAKE_CXX_STANDARD ${CMAKE_MATCH_2})
elseif(DEAL_II_WITH_CXX20)
  set(CMAKE_CXX_STANDARD 20)
else()
  set(CMAKE_CXX_STANDARD 17)
endif()

set(CMAKE_EXPORT_COMPILE_COMMANDS ${MARSCUT_IS_TOP})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/dependencies.cmake)
include(cmake/modules.cmake)
include(cmake/setup_target.cmake)
include(cmake/compile.cmake)
include(GNUInstallDirs)

add_subdirectory(source)
if(MARSCUT_BUILD_APPLICATIONS)
  add_subdirectory(applications)
endif()
if(MARSCUT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
if(MARSCUT_IS_TOP)
  include(cmake/documentation.cmake)
  include(cmake/package.cmake)
endif()
