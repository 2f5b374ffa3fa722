# Each source file is one program: some_name.cc becomes marscut-some-name.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE "_" "-" name "marscut-${name}")
  add_executable(${name} ${source})
  marscut_compile(${name})
  target_link_libraries(${name} marscut)
endforeach()
