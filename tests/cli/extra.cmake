find_package(nlohmann_json REQUIRED)
target_sources(${target} PRIVATE ${CMAKE_CURRENT_LIST_DIR}/fixture.cpp)
target_link_libraries(${target} PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(${target} PRIVATE DEFEATURE_PROGRAM="$<TARGET_FILE:defeature_program>")
add_dependencies(${target} defeature_program)

# Debian's Python modules are those of its own interpreter.
find_program(DEFEATURE_SYSTEM_PYTHON python3 HINTS /usr/bin)
if(DEFEATURE_SYSTEM_PYTHON)
  foreach(reader IN ITEMS Ezdxf Gmsh)
    add_test(NAME Exports.${reader}
             COMMAND ${DEFEATURE_SYSTEM_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/exports_test.py ${reader})
    set_tests_properties(Exports.${reader} PROPERTIES
      ENVIRONMENT DEFEATURE=$<TARGET_FILE:defeature_program>
      SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
  endforeach()
endif()
add_test(NAME Command.LoadsOpenCascadeOnlyIfItMust
         COMMAND ${CMAKE_CURRENT_LIST_DIR}/check_loading $<TARGET_FILE:defeature_program>)
