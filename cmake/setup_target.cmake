# deal_ii_setup_target(), without deal.II's choice of linker where that would
# override the user's or is not installed. Debian 13's deal.II asks for mold, but
# does not depend on it.
function(marscut_setup_deal_ii target)
  if(DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([a-z]+)")
    set(linker ${CMAKE_MATCH_1})
    find_program(MARSCUT_LINKER_${linker} ld.${linker})
    mark_as_advanced(MARSCUT_LINKER_${linker})
    if(NOT MARSCUT_LINKER_${linker} OR CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld=")
      string(REPLACE "-fuse-ld=${linker}" "" DEAL_II_LINKER_FLAGS "${DEAL_II_LINKER_FLAGS}")
    endif()
  endif()
  deal_ii_setup_target(${target} ${ARGN})
endfunction()

# marscut_setup_target(<target> [DEBUG|RELEASE])
#
# Compile and link <target> with marscut and deal.II. It takes the place of
# deal_ii_setup_target(), and like that uses the plain signature of
# target_link_libraries().
function(marscut_setup_target target)
  get_target_property(built_version marscut::marscut MARSCUT_DEAL_II_VERSION)
  get_target_property(built_flavour marscut::marscut MARSCUT_FLAVOUR)

  # After FetchContent, deal.II's variables are known only in marscut's folder.
  if(NOT DEAL_II_PROJECT_CONFIG_INCLUDED)
    find_package(deal.II REQUIRED QUIET)
  endif()
  if(NOT DEAL_II_PACKAGE_VERSION VERSION_EQUAL built_version)
    message(FATAL_ERROR
            "marscut was built with deal.II ${built_version}, but ${target} uses deal.II "
            "${DEAL_II_PACKAGE_VERSION} in ${DEAL_II_PATH}. Set deal.II_DIR, or rebuild marscut.")
  endif()

  set(flavour "${CMAKE_BUILD_TYPE}")
  if(ARGN)
    set(flavour "${ARGN}")
  endif()
  string(TOUPPER "${flavour}" wanted)
  string(TOUPPER "${built_flavour}" available)
  if(NOT wanted STREQUAL available)
    message(FATAL_ERROR
            "marscut was built in the ${built_flavour} flavour, but ${target} asks for "
            "'${flavour}', and one program cannot link both flavours of deal.II. Configure with "
            "-DCMAKE_BUILD_TYPE=${built_flavour}, or install marscut in the other flavour.")
  endif()

  marscut_setup_deal_ii(${target} ${available})
  target_link_libraries(${target} marscut::marscut)
endfunction()
