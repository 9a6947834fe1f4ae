cmake_minimum_required(VERSION 3.22)
file(STRINGS python/gyromap/__init__.py version_line REGEX "^__version__ = ")
string(REGEX MATCH "[0-9][0-9.]+" version "${version_line}")
project(gyromap VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Ensemble integrator for structure-preserving maps, on CPUs and CUDA")

option(GYROMAP_CUDA "Build the CUDA back end if the toolkit is found" ON)
option(GYROMAP_MPI "Share runs over MPI ranks if MPI is found" ON)
option(GYROMAP_TESTS "Build the tests" OFF)
option(GYROMAP_BENCH "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(GYROMAP_WERROR "Treat warnings as errors" OFF)
option(GYROMAP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")

include(GNUInstallDirs)
file(RELATIVE_PATH library_from_binaries "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set(CMAKE_INSTALL_RPATH "$ORIGIN/${library_from_binaries}")

include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)
include(cmake/Embed.cmake)
if(GYROMAP_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()

add_library(gyromap_options INTERFACE)
target_compile_definitions(gyromap_options INTERFACE $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>)
target_include_directories(gyromap_options INTERFACE include host kernels)
target_compile_options(gyromap_options INTERFACE
  "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wshadow;$<$<BOOL:${GYROMAP_WERROR}>:-Werror>>"
  "$<$<COMPILE_LANGUAGE:C>:-fexceptions;-ffp-contract=off;-Wconversion;-Wno-sign-conversion;-Wstrict-prototypes;-Wformat=2;-Wno-format-nonliteral>")
if(GYROMAP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_options(gyromap_options INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:${sanitizers}>")
  target_link_options(gyromap_options INTERFACE ${sanitizers})
  # Otherwise the splines' small arrays stay in memory, and a field takes seconds to load.
  set_source_files_properties(host/table/plane.c host/table/values.c host/table/polygon.c PROPERTIES
                              COMPILE_OPTIONS "-O2;-fno-sanitize-address-use-after-scope")
endif()
target_link_libraries(gyromap_options INTERFACE m)

# The library's parts are object libraries, so that the tests can link them to other back ends.
file(GLOB kernel_files CONFIGURE_DEPENDS kernels/*/*.h kernels/targets/*)
list(FILTER kernel_files EXCLUDE REGEX "/kernels/batch/")
file(GLOB system_files CONFIGURE_DEPENDS systems/*.ini)
file(GLOB template_files CONFIGURE_DEPENDS host/*/*.ini)
file(GLOB reference_files CONFIGURE_DEPENDS reference/*.csv)
gyromap_embed(embedded_kernels base/embedded.h EmbeddedFile kernels ${kernel_files})
gyromap_embed(embedded_systems base/embedded.h EmbeddedFile systems ${system_files})
gyromap_embed(embedded_templates base/embedded.h EmbeddedFile host ${template_files})
gyromap_embed(embedded_references cli/references.h ReferenceFile reference ${reference_files})
file(GLOB core_sources CONFIGURE_DEPENDS host/*/*.c)
list(FILTER core_sources EXCLUDE REGEX "/host/(cli/[^/]*|backend/cuda[^/]*|compile/gpu_kernel.c)$")

add_library(gyromap_core OBJECT ${core_sources} ${embedded_kernels_source} ${embedded_systems_source}
            ${embedded_templates_source})
target_include_directories(gyromap_core SYSTEM PUBLIC "${NETCDF_HEADERS}" "${LAPACKE_HEADERS}")
target_compile_definitions(gyromap_core PRIVATE GYROMAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(gyromap_core PUBLIC gyromap_options Threads::Threads
                      gyromap_hdf5 "${LAPACKE_LIBRARY}" "${NETCDF_LIBRARY}" PkgConfig::XXHASH
                      "${SLEEF_LIBRARY}" ${CMAKE_DL_LIBS})

add_library(gyromap SHARED)
add_library(gyromap::gyromap ALIAS gyromap)
target_include_directories(gyromap INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                           "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(gyromap PRIVATE gyromap_core)
target_link_options(gyromap PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map"
                    LINKER:--as-needed)
set_target_properties(gyromap PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 LINKER_LANGUAGE CXX)

if(GYROMAP_HAS_CUDA)
  add_library(gyromap_cuda OBJECT host/backend/cuda.c host/backend/cuda_devices.c host/backend/cuda_module.c
              host/compile/gpu_kernel.c)
  target_include_directories(gyromap_cuda SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_definitions(gyromap_cuda PRIVATE NVRTC_FOLDER="${GYROMAP_NVRTC_FOLDER}"
                             NVRTC_SONAME="libnvrtc.so.${CUDAToolkit_VERSION_MAJOR}")
  target_link_libraries(gyromap_cuda PRIVATE gyromap_options)
  if(GYROMAP_DEVICE_OPS) # from another build of this checkout: no sanitizer reaches it
    add_library(gyromap_device_ops STATIC IMPORTED)
    set_target_properties(gyromap_device_ops PROPERTIES IMPORTED_LOCATION "${GYROMAP_DEVICE_OPS}"
                          IMPORTED_LINK_INTERFACE_LANGUAGES CXX)
  else()
    add_library(gyromap_device_ops STATIC kernels/batch/device_ops.cu)
    target_include_directories(gyromap_device_ops PRIVATE kernels)
    target_compile_options(gyromap_device_ops PRIVATE --fmad=false --threads=0)
  endif()
  set(gpu_libraries gyromap_cuda gyromap_device_ops CUDA::cudart_static)
else()
  add_library(gyromap_cuda OBJECT host/backend/cuda_absent.c)
  target_link_libraries(gyromap_cuda PRIVATE gyromap_options)
  set(gpu_libraries gyromap_cuda)
endif()
target_link_libraries(gyromap PRIVATE ${gpu_libraries})

file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "/(team_[a-z]*|references|laws).c$")
add_library(gyromap_references STATIC host/cli/references.c ${embedded_references_source})
target_link_libraries(gyromap_references PRIVATE gyromap_options)
add_library(gyromap_laws STATIC host/cli/laws.c)
target_link_libraries(gyromap_laws PRIVATE gyromap_options)
add_library(gyromap_commands OBJECT ${cli_sources})
target_link_libraries(gyromap_commands PUBLIC gyromap_options gyromap_references gyromap_laws)
if(GYROMAP_MPI AND MPI_C_FOUND)
  target_sources(gyromap_commands PRIVATE host/cli/team_mpi.c)
  target_link_libraries(gyromap_commands PUBLIC MPI::MPI_C)
else()
  message(STATUS "gyromap: building without MPI")
  target_sources(gyromap_commands PRIVATE host/cli/team_absent.c)
endif()
add_executable(gyromap_cli)
set_target_properties(gyromap_cli PROPERTIES OUTPUT_NAME gyromap LINKER_LANGUAGE C)
target_link_libraries(gyromap_cli PRIVATE gyromap_commands gyromap)

# The plotting command finds its package at ../share/gyromap, here and once installed.
configure_file(scripts/gyromap-plot "${PROJECT_BINARY_DIR}/bin/gyromap-plot" COPYONLY)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/gyromap")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/python/gyromap"
     "${PROJECT_BINARY_DIR}/share/gyromap/gyromap" SYMBOLIC)

# GSL is for the benchmarks and tests alone. Its licence would bind every program that links gyromap.
if(GYROMAP_TESTS)
  pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
elseif(GYROMAP_BENCH)
  pkg_check_modules(GSL IMPORTED_TARGET gsl)
endif()
if(GYROMAP_BENCH AND NOT GSL_FOUND)
  message(STATUS "gyromap: without GSL, the benchmarks are not built")
elseif(GYROMAP_BENCH)
  add_subdirectory(bench)
endif()
if(GYROMAP_TESTS)
  add_subdirectory(tests)
endif()
if(SKBUILD)
  include(cmake/Wheel.cmake)
elseif(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
