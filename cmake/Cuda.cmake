# Sets GYROMAP_HAS_CUDA, and enables the language where a recent enough toolkit is found.
set(GYROMAP_HAS_CUDA OFF)
if(GYROMAP_CUDA)
  find_package(CUDAToolkit 12.0 QUIET)
endif()
if(NOT GYROMAP_CUDA OR NOT CUDAToolkit_FOUND OR NOT TARGET CUDA::nvrtc)
  message(STATUS "gyromap: building without CUDA (it needs the toolkit, 12.0 or later)")
  return()
endif()

# Machine code for the first architecture of each generation runs on all of that generation, and
# needs no driver as new as the toolkit. The newest is also kept as PTX, for later GPUs.
execute_process(COMMAND "${CUDAToolkit_NVCC_EXECUTABLE}" --list-gpu-code OUTPUT_VARIABLE listed)
string(REGEX MATCHALL "[0-9]+" GYROMAP_TOOLKIT_ARCHITECTURES "${listed}")
list(SORT GYROMAP_TOOLKIT_ARCHITECTURES COMPARE NATURAL)
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES $ENV{CUDAARCHS}) # CMake itself reads that only in a new folder
elseif(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(generations "${GYROMAP_TOOLKIT_ARCHITECTURES}")
  list(FILTER generations INCLUDE REGEX "^(75|[6-9]0|1[0-9]0)$")
  list(POP_BACK generations newest)
  list(TRANSFORM generations APPEND "-real")
  set(CMAKE_CUDA_ARCHITECTURES ${generations} ${newest})
endif()
if(NOT CMAKE_CUDA_COMPILER)
  # The check runs in a project of its own, which the environment tells of this toolkit.
  include(CheckLanguage)
  set(ENV{CUDACXX} "${CUDAToolkit_NVCC_EXECUTABLE}")
  check_language(CUDA)
  if(NOT CMAKE_CUDA_COMPILER)
    unset(CMAKE_CUDA_COMPILER CACHE)
    message(STATUS "gyromap: building without CUDA, because ${CUDAToolkit_NVCC_EXECUTABLE} cannot compile a "
                   "trivial program. It may not support this C++ compiler: name another in CUDAHOSTCXX.")
    return()
  endif()
endif()
enable_language(CUDA)
set(GYROMAP_HAS_CUDA ON)
if(NOT DEFINED GYROMAP_NVRTC_FOLDER) # which is empty in a wheel for other machines
  get_filename_component(GYROMAP_NVRTC_FOLDER "${CUDA_nvrtc_LIBRARY}" DIRECTORY)
  string(REGEX REPLACE "/stubs$" "" GYROMAP_NVRTC_FOLDER "${GYROMAP_NVRTC_FOLDER}")
endif()
message(STATUS "gyromap: CUDA ${CUDAToolkit_VERSION} for ${CMAKE_CUDA_ARCHITECTURES}")
