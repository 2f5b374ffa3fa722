# The target `documentation` writes the reference to html/, and fails on a public class or member
# that has no comment.

find_package(Doxygen QUIET)
if(NOT DOXYGEN_FOUND)
  add_custom_target(documentation
                    COMMAND ${CMAKE_COMMAND} -E echo "This target needs Doxygen (Debian: doxygen)."
                    COMMAND ${CMAKE_COMMAND} -E false
                    VERBATIM)
  return()
endif()

set(DOXYGEN_QUIET YES)
set(DOXYGEN_WARN_AS_ERROR FAIL_ON_WARNINGS)
set(DOXYGEN_WARN_IF_INCOMPLETE_DOC NO)
set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
set(DOXYGEN_DISTRIBUTE_GROUP_DOC YES)
set(DOXYGEN_HAVE_DOT NO)
set(DOXYGEN_USE_MATHJAX YES)
set(DOXYGEN_EXCLUDE_SYMBOLS internal *::internal *::internal::* dealii std)
set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include)
set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
set(DOXYGEN_MACRO_EXPANSION YES)
set(DOXYGEN_EXPAND_ONLY_PREDEF YES)
set(DOXYGEN_PREDEFINED "DEAL_II_NAMESPACE_OPEN=namespace dealii {" "DEAL_II_NAMESPACE_CLOSE=}")
# As in deal.II, comments write formulas between plain dollar signs.
set(DOXYGEN_INPUT_FILTER "sed -E 's/(@f)?[$]/@f$/g'")
doxygen_add_docs(documentation ${PROJECT_SOURCE_DIR}/include)
