gyromap_embed(embedded_counts base/embedded.h EmbeddedFile bench "${CMAKE_CURRENT_SOURCE_DIR}/instruction_counts.csv")
add_library(bench_support STATIC support/bench.c support/settings_line.c support/workloads.c
            support/netcdf_array.c support/stellarator.c ${embedded_counts_source})
target_include_directories(bench_support PUBLIC .)
target_include_directories(bench_support SYSTEM PRIVATE "${NETCDF_HEADERS}")
target_link_libraries(bench_support PUBLIC gyromap_options PkgConfig::GSL "${NETCDF_LIBRARY}")

add_executable(bench_breakdown breakdown/main.c breakdown/log_rank.c breakdown/kick.c breakdown/report.c)
target_link_libraries(bench_breakdown PRIVATE bench_support gyromap_laws gyromap)

find_path(ODEINT_INCLUDE boost/numeric/odeint.hpp)
if(NOT ODEINT_INCLUDE)
  message(STATUS "gyromap: without Boost's headers, bench_throughput and bench_peers are not built")
  return()
endif()

# The peers get the flags that their users would give them.
add_library(peers STATIC peers/peers.cpp peers/check.c)
target_include_directories(peers SYSTEM PRIVATE "${ODEINT_INCLUDE}")
set_source_files_properties(peers/peers.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native;-fno-math-errno;-ffp-contract=fast")
target_link_libraries(peers PUBLIC bench_support gyromap_references)
add_executable(bench_peers peers/main.c peers/integrators.c peers/problems.c peers/search.c)
target_link_libraries(bench_peers PRIVATE peers gyromap)
configure_file(peers/heyoka_peer.py "${PROJECT_BINARY_DIR}/share/gyromap/heyoka_peer.py" COPYONLY)

add_library(throughput OBJECT throughput/main.c throughput/ratios.c throughput/timing.c)
target_link_libraries(throughput PUBLIC peers)
add_executable(bench_throughput)
target_link_libraries(bench_throughput PRIVATE throughput gyromap)
