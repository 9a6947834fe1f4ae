cmake_minimum_required(VERSION 3.22)
project(example C)

# An installed gyromap, or with -DGYROMAP_GIT=URL one that is fetched and built here.
if(GYROMAP_GIT)
  include(FetchContent)
  FetchContent_Declare(gyromap GIT_REPOSITORY "${GYROMAP_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(gyromap)
else()
  find_package(gyromap REQUIRED)
endif()

add_executable(example example.c)
target_link_libraries(example PRIVATE gyromap::gyromap)
