# Everything that Fissura links to, as the target fissura_dependencies.

include(cmake/deal_ii.cmake)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(MPI REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)

set(hints ${SUITESPARSE_DIR} $ENV{SUITESPARSE_DIR} ${DEAL_II_PATH})
find_path(CHOLMOD_INCLUDE_DIR cholmod.h HINTS ${DEAL_II_INCLUDE_DIRS} ${hints}
  PATH_SUFFIXES suitesparse include include/suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod HINTS ${hints} PATH_SUFFIXES lib lib64 REQUIRED)
find_path(GMSH_INCLUDE_DIR gmsh.h HINTS ${GMSH_DIR} $ENV{GMSH_DIR} PATH_SUFFIXES include)
find_library(GMSH_LIBRARY gmsh HINTS ${GMSH_DIR} $ENV{GMSH_DIR} PATH_SUFFIXES lib lib64)
find_path(CLI11_INCLUDE_DIR CLI/CLI.hpp HINTS ${CLI11_DIR} $ENV{CLI11_DIR} PATH_SUFFIXES include REQUIRED)
find_path(JSON_INCLUDE_DIR nlohmann/json.hpp HINTS ${JSON_DIR} $ENV{JSON_DIR} PATH_SUFFIXES include REQUIRED)
find_path(SECCOMP_INCLUDE_DIR seccomp.h PATH_SUFFIXES libseccomp)
find_library(SECCOMP_LIBRARY seccomp)

add_library(fissura_dependencies INTERFACE)
target_include_directories(fissura_dependencies SYSTEM INTERFACE
  ${CHOLMOD_INCLUDE_DIR} ${CLI11_INCLUDE_DIR} ${JSON_INCLUDE_DIR})
target_compile_definitions(fissura_dependencies INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(fissura_dependencies INTERFACE
  fissura_deal_ii ${CHOLMOD_LIBRARY} OpenMP::OpenMP_CXX MPI::MPI_C ZLIB::ZLIB ${CMAKE_DL_LIBS})
# Debian's deal.II lists over a hundred libraries, of which we call a handful.
target_link_options(fissura_dependencies INTERFACE LINKER:--as-needed)

if(GMSH_INCLUDE_DIR AND GMSH_LIBRARY AND SECCOMP_INCLUDE_DIR AND SECCOMP_LIBRARY)
  target_include_directories(fissura_dependencies SYSTEM INTERFACE ${GMSH_INCLUDE_DIR} ${SECCOMP_INCLUDE_DIR})
  target_compile_definitions(fissura_dependencies INTERFACE FISSURA_WITH_GMSH)
  target_link_libraries(fissura_dependencies INTERFACE ${GMSH_LIBRARY} ${SECCOMP_LIBRARY})
else()
  message(STATUS "Gmsh or libseccomp was not found: scripts, STEP and Universal files will be refused")
endif()

find_path(NETCDF_INCLUDE_DIR netcdf.h HINTS ${NETCDF_DIR} $ENV{NETCDF_DIR} PATH_SUFFIXES include)
find_library(NETCDF_LIBRARY netcdf HINTS ${NETCDF_DIR} $ENV{NETCDF_DIR} PATH_SUFFIXES lib lib64)
if(NETCDF_INCLUDE_DIR AND NETCDF_LIBRARY)
  target_include_directories(fissura_dependencies SYSTEM INTERFACE ${NETCDF_INCLUDE_DIR})
  target_compile_definitions(fissura_dependencies INTERFACE FISSURA_WITH_NETCDF)
  target_link_libraries(fissura_dependencies INTERFACE ${NETCDF_LIBRARY})
else()
  message(STATUS "netCDF was not found: Exodus meshes will be refused")
endif()

find_package(PNG QUIET)
find_package(TIFF QUIET)
if(PNG_FOUND AND TIFF_FOUND)
  target_compile_definitions(fissura_dependencies INTERFACE FISSURA_WITH_IMAGES)
  target_link_libraries(fissura_dependencies INTERFACE PNG::PNG TIFF::TIFF)
else()
  message(STATUS "libpng or libtiff was not found: images will be refused")
endif()

# deal.II's own HDF5 comes with it, and a second one would clash.
if(NOT DEAL_II_WITH_HDF5)
  find_package(HDF5 COMPONENTS C)
endif()
if(DEAL_II_WITH_HDF5 OR HDF5_FOUND)
  target_compile_definitions(fissura_dependencies INTERFACE FISSURA_WITH_HDF5)
  target_link_libraries(fissura_dependencies INTERFACE $<TARGET_NAME_IF_EXISTS:HDF5::HDF5>)
else()
  message(STATUS "HDF5 was not found: MED meshes and the .h5 files of XDMF will be refused")
endif()
