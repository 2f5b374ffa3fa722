# Another project that uses marscut, for scripts/test-consumers.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES CXX)

if(MARSCUT_URL)
  include(FetchContent)
  FetchContent_Declare(marscut GIT_REPOSITORY ${MARSCUT_URL} GIT_TAG ${MARSCUT_TAG})
  FetchContent_MakeAvailable(marscut)
else()
  find_package(marscut 1.0 REQUIRED)
endif()

add_executable(consumer consumer.cc)
marscut_setup_target(consumer)

if(TUTORIALS)
  foreach(name tutorial_4 tutorial_5)
    add_executable(${name} ${TUTORIALS}/${name}.cc)
    marscut_setup_target(${name})
  endforeach()
endif()
