# maps/ holds the tests that every back end must pass. test_host runs them on the CPU, or on a real
# GPU with GYROMAP_TEST_BACKEND=cuda; test_standin runs them on the stand-in for the CUDA runtime.
pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

add_library(testing INTERFACE)
target_include_directories(testing INTERFACE . ../bench)
target_compile_definitions(testing INTERFACE TESTS="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(testing INTERFACE gyromap_core gyromap_references PkgConfig::GSL)

function(test_objects name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC testing)
endfunction()

test_objects(shared_tests support/*.c maps/*.c ../bench/support/settings_line.c
             ../bench/support/netcdf_array.c)
test_objects(host_tests host/*.c bench/*.c ../bench/breakdown/log_rank.c)
add_executable(test_host)
target_link_libraries(test_host PRIVATE shared_tests host_tests gyromap_core ${gpu_libraries}
                      PkgConfig::CRITERION)

if(NOT GYROMAP_SANITIZE) # which has a malloc of its own
  add_executable(starve tools/starve.c)
  target_link_libraries(starve PRIVATE gyromap_options gyromap Threads::Threads ${CMAKE_DL_LIBS})
endif()

if(NOT GYROMAP_HAS_CUDA)
  message(STATUS "gyromap: without CUDA, the GPU path is not tested")
  return()
endif()

test_objects(standin standin/*.c standin/*.cpp)
target_include_directories(standin SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS}
                           "${CUDAToolkit_INCLUDE_DIRS}/cccl")
target_link_options(standin INTERFACE
                    LINKER:--wrap=dlsym,--wrap=device_draw,--wrap=device_list_running,--wrap=device_tally)
# The interpreter checks each access itself, and sets the pace of these tests.
set_source_files_properties(standin/ptx_run.c standin/ptx_compute.c PROPERTIES
                            COMPILE_OPTIONS "-O2;-march=native;-fno-sanitize=all")
# Thrust binds references to null pointers, to pick overloads.
set_source_files_properties(standin/device_ops.cpp PROPERTIES COMPILE_OPTIONS "-ffp-contract=off;-fno-sanitize=null")

function(standin_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE standin gyromap_core gyromap_cuda)
  set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)
endfunction()

file(GLOB gpu_tests CONFIGURE_DEPENDS gpu/*.c)
standin_program(test_standin ${gpu_tests})
target_link_libraries(test_standin PRIVATE shared_tests PkgConfig::CRITERION)
standin_program(standin_gyromap)
target_link_libraries(standin_gyromap PRIVATE gyromap_commands)
if(TARGET throughput)
  standin_program(standin_bench_throughput)
  target_link_libraries(standin_bench_throughput PRIVATE throughput)
  standin_program(standin_count tools/count_instructions.c)
  target_link_libraries(standin_count PRIVATE bench_support)
endif()
