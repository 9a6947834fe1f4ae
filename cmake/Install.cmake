# What `cmake --install` and CPack's .deb hold.
include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/gyromap")

install(TARGETS gyromap EXPORT gyromap)
install(TARGETS gyromap_cli)
install(DIRECTORY include/gyromap TYPE INCLUDE)
install(PROGRAMS scripts/gyromap-plot TYPE BIN)
install(DIRECTORY python/gyromap bench/studies DESTINATION "${CMAKE_INSTALL_BINDIR}/../share/gyromap"
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs/ DESTINATION "${CMAKE_INSTALL_DOCDIR}" PATTERN "*.in" EXCLUDE)

install(EXPORT gyromap NAMESPACE gyromap:: FILE gyromapConfig.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(gyromapConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/gyromapConfigVersion.cmake" DESTINATION "${package_folder}")

file(RELATIVE_PATH headers_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/gyromap.pc.in gyromap.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/gyromap.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

# The man page takes its list of settings from the program's own help.
add_custom_command(
  OUTPUT gyromap.1
  COMMAND "${CMAKE_COMMAND}" "-DPROGRAM=$<TARGET_FILE:gyromap_cli>" "-DVERSION=${PROJECT_VERSION}"
          "-DTEMPLATE=${PROJECT_SOURCE_DIR}/docs/gyromap.1.in" -P "${PROJECT_SOURCE_DIR}/cmake/ManPage.cmake"
  DEPENDS gyromap_cli gyromap docs/gyromap.1.in cmake/ManPage.cmake
  VERBATIM)
add_custom_target(man_page ALL DEPENDS gyromap.1)
install(FILES "${PROJECT_BINARY_DIR}/gyromap.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gyromap project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc, libc6-dev") # kernels are compiled on first use
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-h5py, python3-matplotlib")
include(CPack)
