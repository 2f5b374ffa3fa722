file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})

# Each source file is one program: some_name.cc becomes marscut-some-name.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE "_" "-" name "marscut-${name}")
  add_executable(${name} ${source})
  marscut_compile(${name})
  target_link_libraries(${name} marscut)
  # The precompiled header is the library's, and is valid only with the library's flags.
  target_compile_options(${name} PRIVATE ${CMAKE_CXX_COMPILE_OPTIONS_PIC})
  target_precompile_headers(${name} REUSE_FROM marscut_base)

  # Tutorials are for reading and changing, so their source is installed instead.
  if(name MATCHES "tutorial")
    install(FILES ${source} DESTINATION ${CMAKE_INSTALL_DATADIR}/marscut/tutorials)
  else()
    set_target_properties(${name} PROPERTIES INSTALL_RPATH "$ORIGIN/${library_folder}"
                                             INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${name})
  endif()
endforeach()
