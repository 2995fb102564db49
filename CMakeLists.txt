cmake_minimum_required(VERSION 3.25)
project(Fissura VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Phase-field fracture with finite elements and finite volumes")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's assertions" FORCE)
endif()
option(FISSURA_NATIVE "Use every instruction of this processor; the program may not run on others" OFF)
option(FISSURA_WERROR "Treat warnings as errors" OFF)
option(FISSURA_UNITY "Compile the files of each folder as one, for scripts/lint" OFF)
option(BUILD_TESTING "Build the tests, if GoogleTest is found" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/dependencies.cmake)
include(cmake/unity.cmake)

add_library(fissura_options INTERFACE)
target_include_directories(fissura_options INTERFACE include)
target_link_libraries(fissura_options INTERFACE fissura_dependencies)
# Neither math flag changes a result; they let the compiler vectorise loops with branches.
target_compile_options(fissura_options INTERFACE
  -Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno -fno-trapping-math
  $<$<BOOL:${FISSURA_WERROR}>:-Werror>)
if(FISSURA_NATIVE)
  # Tuned for Zen 3, GCC 12 loads a factor anew for each of its products, and dense kernels suffer.
  target_compile_options(fissura_options INTERFACE -march=native -mtune=generic)
endif()

file(GLOB sources CONFIGURE_DEPENDS source/*/*.cc)
list(FILTER sources EXCLUDE REGEX "/app/(main|single_thread).cc$")
add_library(fissura_library STATIC ${sources} ${CMAKE_BINARY_DIR}/version.cc)
set_target_properties(fissura_library PROPERTIES OUTPUT_NAME fissura)
target_link_libraries(fissura_library PUBLIC fissura_options)
unite_by_folder(fissura_library ${sources})
# Reading these takes a third of the time that a short file needs to compile.
target_precompile_headers(fissura_library PRIVATE <algorithm> <cmath> <filesystem> <fstream>
  <functional> <map> <memory> <numeric> <optional> <set> <sstream> <string> <vector> <mpi.h>)

# Models register themselves, and nothing else names them. A linker would leave them out of an archive.
file(GLOB models CONFIGURE_DEPENDS source/models/*/*.cc source/physics/*/*.cc)
add_library(fissura_models OBJECT ${models})
target_link_libraries(fissura_models PUBLIC fissura_library)
target_precompile_headers(fissura_models REUSE_FROM fissura_library)

add_custom_target(fissura_version
  COMMAND ${CMAKE_COMMAND} -DVERSION=${PROJECT_VERSION} -DSOURCE=${PROJECT_SOURCE_DIR}
          -DOUTPUT=${CMAKE_BINARY_DIR}/version.cc -P ${PROJECT_SOURCE_DIR}/cmake/version.cmake
  BYPRODUCTS ${CMAKE_BINARY_DIR}/version.cc)
add_dependencies(fissura_library fissura_version)

add_executable(fissura source/app/main.cc)
target_link_libraries(fissura PRIVATE fissura_models)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_sources(fissura PRIVATE source/app/single_thread.cc)
  target_link_options(fissura PRIVATE LINKER:--wrap=GOMP_parallel)
  # The loader seeks each symbol in one library after the other, which is most of the start-up.
  target_link_options(fissura PRIVATE
    LINKER:--push-state,--no-as-needed ${libraries_with_most_symbols} LINKER:--pop-state)
endif()

include(cmake/install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
