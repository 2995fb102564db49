# deal.II and the libraries that come with it, as the target fissura_deal_ii.

find_package(deal.II 9.4 HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Pass -DDEAL_II_DIR=..., "
                      "or run scripts/install-dependencies on Debian.")
endif()
foreach(feature MPI P4EST PETSC LAPACK)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "Fissura needs a deal.II built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()
if(DEAL_II_PETSC_VERSION AND DEAL_II_PETSC_VERSION VERSION_LESS 3.11)
  message(FATAL_ERROR "Fissura needs PETSc 3.11 or later, and this deal.II has ${DEAL_II_PETSC_VERSION}")
endif()
if(DEAL_II_PETSC_WITH_COMPLEX)
  message(FATAL_ERROR "Fissura needs a PETSc with real numbers, and this deal.II has a complex one.")
endif()
if(DEFINED DEAL_II_PETSC_WITH_MUMPS AND NOT DEAL_II_PETSC_WITH_MUMPS)
  message(FATAL_ERROR "Fissura needs a PETSc with MUMPS: configure it with --download-mumps.")
endif()

if(DEAL_II_BUILD_TYPE STREQUAL "Debug"
   OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(variant DEBUG)
else()
  set(variant RELEASE)
endif()

add_library(fissura_deal_ii INTERFACE)
if(DEAL_II_VERSION VERSION_LESS 9.5)
  include(${DEAL_II_TARGET_CONFIG})
  target_include_directories(fissura_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(fissura_deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${variant}})
endif()
target_link_libraries(fissura_deal_ii INTERFACE ${DEAL_II_TARGET_${variant}})
# Its own and OpenCASCADE's.
set(libraries_with_most_symbols ${DEAL_II_LIBRARIES_${variant}})
list(FILTER libraries_with_most_symbols INCLUDE REGEX "/lib(deal[._](ii|II)|TK)[^/]*[.]so")

# Of deal.II's flags we take only those that its headers depend on: the language standard, and the
# instructions, which set the width of its vectors. Its -O2 would slow our loops.
separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${variant}}")
if(flags MATCHES "-std=(c|gnu)\\+\\+2")
  target_compile_features(fissura_deal_ii INTERFACE cxx_std_20)
endif()
list(FILTER flags INCLUDE REGEX "^-m(arch=|cpu=|avx|sse|fma|no-avx|altivec|vsx)|^-x[A-Z]")
find_file(DEAL_II_CONFIG_HEADER deal.II/base/config.h HINTS ${DEAL_II_INCLUDE_DIRS} ${DEAL_II_PATH}/include REQUIRED)
file(STRINGS ${DEAL_II_CONFIG_HEADER} width REGEX "^#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64" AND width MATCHES " (256|512)")
  list(APPEND flags -mavx $<$<EQUAL:${CMAKE_MATCH_1},512>:-mavx512f>)
endif()
if(flags)
  message(STATUS "Using deal.II's instructions, so the program runs only where deal.II does")
  target_compile_options(fissura_deal_ii INTERFACE ${flags})
endif()

# Trilinos 17 has removed Epetra and ML.
if(DEAL_II_WITH_TRILINOS AND DEAL_II_TRILINOS_VERSION VERSION_LESS 17
   AND (DEAL_II_TRILINOS_WITH_EPETRA OR NOT DEFINED DEAL_II_TRILINOS_WITH_EPETRA))
  target_compile_definitions(fissura_deal_ii INTERFACE FISSURA_WITH_ML)
else()
  message(STATUS "deal.II has no Trilinos with ML: 'trilinos amg' will use PETSc's multigrid")
endif()
