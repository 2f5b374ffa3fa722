add_library(marscut SHARED)
add_library(marscut::marscut ALIAS marscut)
marscut_compile(marscut)
target_link_libraries(marscut ${MARSCUT_LIBRARIES})
target_include_directories(marscut INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Users get deal.II's flags and libraries from marscut_setup_target(), for their own installation.
set_target_properties(marscut PROPERTIES
  INTERFACE_COMPILE_DEFINITIONS ""
  INTERFACE_COMPILE_OPTIONS ""
  INTERFACE_LINK_LIBRARIES ""
  INTERFACE_COMPILE_FEATURES cxx_std_${CMAKE_CXX_STANDARD}
  INSTALL_RPATH_USE_LINK_PATH ON
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  MARSCUT_DEAL_II_VERSION ${DEAL_II_PACKAGE_VERSION}
  MARSCUT_FLAVOUR ${CMAKE_BUILD_TYPE}
  EXPORT_PROPERTIES "MARSCUT_DEAL_II_VERSION;MARSCUT_FLAVOUR")

foreach(module IN LISTS MARSCUT_MODULES)
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_library(marscut_${module} OBJECT ${sources})
  marscut_compile_module(marscut_${module} ${module})
  set_target_properties(marscut_${module} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(marscut_${module} PRIVATE -fno-semantic-interposition)
  if(module STREQUAL "base")
    target_precompile_headers(marscut_base PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.h)
  else()
    target_precompile_headers(marscut_${module} REUSE_FROM marscut_base)
  endif()
  target_sources(marscut PRIVATE $<TARGET_OBJECTS:marscut_${module}>)
endforeach()

# The report's markup, script and style are compiled in, so that programs need no data files.
foreach(asset player.html movie.js readout.js style.css)
  string(MAKE_C_IDENTIFIER ${asset} variable)
  file(READ output/report/${asset} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS output/report/${asset})
endforeach()
configure_file(output/report/assets.h.in generated/report_assets.h @ONLY)
target_include_directories(marscut_output PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
