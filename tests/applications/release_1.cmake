# Programs that were written against release 1.0 must go on compiling and running. They are built
# as a user's are: a precompiled header would hide an include that they rely on.
foreach(name tutorial_1 tutorial_2 extending extending_parts)
  add_executable(release_1_${name} release_1/${name}.cc)
  marscut_setup_target(release_1_${name})
  target_compile_options(release_1_${name} PRIVATE -O1 -g0)
  set_target_properties(release_1_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endforeach()
add_test(NAME release_1_tutorial_1 COMMAND release_1_tutorial_1)
add_test(NAME release_1_extending_parts COMMAND release_1_extending_parts)
