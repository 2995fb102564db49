find_package(GTest)
if(GTest_FOUND)
  file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
  add_executable(unit_tests ${unit_sources})
  target_link_libraries(unit_tests PRIVATE fissura_models GTest::gtest)
  unite_by_folder(unit_tests ${unit_sources})
  set(mpi_leave OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none)
  add_test(NAME unit.two_threads COMMAND unit_tests)
  set_tests_properties(unit.two_threads PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2 PROCESSORS 2)
  foreach(ranks 1 2 3)
    add_test(NAME unit.ranks_${ranks}
      COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:unit_tests>)
    set_tests_properties(unit.ranks_${ranks} PROPERTIES
      ENVIRONMENT "${mpi_leave};OMP_NUM_THREADS=1" PROCESSORS ${ranks} TIMEOUT 600)
  endforeach()

  # The parsers once more, under the sanitizers. They take the place of the library's copies.
  file(GLOB parsers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/mesh_files/*.cc)
  foreach(name base/encoding base/expression base/formula_program base/text geometry/shape
      parameters/constants parameters/formula_text parameters/parameter_file parameters/section
      input/loading input/material_section input/mesh input/phase_field)
    list(APPEND parsers ${PROJECT_SOURCE_DIR}/source/${name}.cc)
  endforeach()
  add_executable(parser_properties parsers/properties.cc ${parsers})
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(parser_properties PRIVATE ${sanitizers} -O0)
  target_compile_definitions(parser_properties PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_options(parser_properties PRIVATE ${sanitizers})
  target_link_libraries(parser_properties PRIVATE fissura_models GTest::gtest_main)
  add_test(NAME parsers.sanitized COMMAND parser_properties)
else()
  message(STATUS "GoogleTest was not found: the unit tests are left out")
endif()

function(has_plot_libraries result python)
  execute_process(COMMAND ${python} -c "import numpy, matplotlib, meshio, pandas, scipy, tqdm"
    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(FISSURA_PYTHON python3 VALIDATOR has_plot_libraries)
if(NOT FISSURA_PYTHON)
  message(STATUS "No python3 has the libraries of pyproject.toml: the whole runs are left out")
  return()
endif()

# The program with the models of the manual's walk-through. Its test builds it.
set(page ${PROJECT_SOURCE_DIR}/doc/architecture.md)
set(examples deviatoric.cc creep.cc curing.cc broken_volume.cc)
list(TRANSFORM examples PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
add_custom_command(OUTPUT ${examples} DEPENDS ${page} extract_examples.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -P ${CMAKE_CURRENT_SOURCE_DIR}/extract_examples.cmake)
add_executable(fissura_walk_through EXCLUDE_FROM_ALL ${examples}
  ${PROJECT_SOURCE_DIR}/source/app/main.cc)
target_link_libraries(fissura_walk_through PRIVATE fissura_models)

# Each class in runs/test_*.py is a test. Those in test_paper.py and test_long.py take minutes.
# scripts/test leaves those out, and the ones marked as thorough, which .ci/run adds.
file(GLOB modules CONFIGURE_DEPENDS runs/test_*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
foreach(path ${modules})
  get_filename_component(module ${path} NAME_WE)
  string(REPLACE "test_" "" topic ${module})
  file(STRINGS ${path} classes REGEX "^class ")
  foreach(line ${classes})
    string(REGEX REPLACE "class ([A-Za-z0-9]+).*" "\\1" class "${line}")
    add_test(NAME ${topic}.${class} COMMAND ${FISSURA_PYTHON} -B -m unittest -v ${module}.${class}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/runs)
    set_tests_properties(${topic}.${class} PROPERTIES TIMEOUT 900 ENVIRONMENT
      "PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts;FISSURA=$<TARGET_FILE:fissura>;MPIEXEC=${MPIEXEC_EXECUTABLE}")
    if(line MATCHES "ParallelTest")
      set_tests_properties(${topic}.${class} PROPERTIES PROCESSORS 2)
    endif()
    if(topic MATCHES "^(paper|long)$")
      set_tests_properties(${topic}.${class} PROPERTIES LABELS ${topic} TIMEOUT 7200)
    elseif(line MATCHES "# thorough$")
      set_tests_properties(${topic}.${class} PROPERTIES LABELS thorough)
    endif()
  endforeach()
endforeach()
