# Finds the libraries that every build needs, and names all that are missing at once.
find_package(Threads REQUIRED)
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(LAPACKE QUIET lapacke)
  pkg_check_modules(XXHASH QUIET IMPORTED_TARGET libxxhash)
  pkg_check_modules(NETCDF QUIET netcdf)
endif()
include(cmake/Hdf5.cmake)
find_path(NETCDF_HEADERS netcdf_mem.h HINTS ${NETCDF_INCLUDE_DIRS})
find_library(NETCDF_LIBRARY netcdf HINTS ${NETCDF_LIBRARY_DIRS})
# Conda's entry for pkg-config needs one for BLAS, which most of its builds lack.
find_path(LAPACKE_HEADERS lapacke.h HINTS ${LAPACKE_INCLUDE_DIRS})
find_library(LAPACKE_LIBRARY NAMES ${LAPACKE_LIBRARIES} lapacke HINTS ${LAPACKE_LIBRARY_DIRS})
find_library(SLEEF_LIBRARY sleef)

set(variables PKG_CONFIG_FOUND hdf5_libraries NETCDF_HEADERS NETCDF_LIBRARY SLEEF_LIBRARY
    LAPACKE_HEADERS LAPACKE_LIBRARY XXHASH_FOUND)
set(packages pkg-config libhdf5-dev libnetcdf-dev libnetcdf-dev libsleef-dev
    liblapacke-dev liblapacke-dev libxxhash-dev)
set(missing "")
foreach(variable package IN ZIP_LISTS variables packages)
  if(NOT ${variable})
    list(APPEND missing ${package})
  endif()
endforeach()
if(missing)
  list(REMOVE_DUPLICATES missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "gyromap needs libraries that were not found. On Debian or Ubuntu, run:\n"
                      "  sudo apt-get install ${missing}\n"
                      "Without root, use the Conda environment in environment.yml: see docs/installing.md. "
                      "For a cluster's own libraries, name their folders in CMAKE_PREFIX_PATH.")
endif()
