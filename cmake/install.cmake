# `cmake --install` and the Debian package.
include(GNUInstallDirs)

install(TARGETS fissura)
install(PROGRAMS scripts/fissura-plot TYPE BIN)
install(DIRECTORY prm meshes DESTINATION ${CMAKE_INSTALL_DATADIR}/fissura)
install(DIRECTORY scripts/fissura DESTINATION lib/python3/dist-packages
  PATTERN __pycache__ EXCLUDE)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md CITATION.cff
  DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/fissura)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/fissura)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME fissura)
set(CPACK_PACKAGE_CONTACT "The Fissura developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "openmpi-bin, libopenblas0-pthread, python3, python3-numpy, python3-matplotlib, python3-meshio, python3-pandas, python3-scipy, python3-tqdm, meshio-tools")
if(FISSURA_NATIVE)
  set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_BINARY_DIR}/refuse_package.cmake)
  file(WRITE ${CPACK_PROJECT_CONFIG_FILE}
    "message(FATAL_ERROR \"A package must be portable: configure with -DFISSURA_NATIVE=OFF.\")")
endif()
include(CPack)
