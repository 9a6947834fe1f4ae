# gyromap_embed(NAME HEADER TYPE FOLDER FILES...) sets NAME_source to a C file that defines the array
# NAME of {path from FOLDER, text} pairs. The same file does the writing, when run as a script.
if(CMAKE_SCRIPT_MODE_FILE)
  string(REPLACE "|" ";" FILES "${FILES}")
  set(code "#include \"${HEADER}\"\nconst ${TYPE} ${NAME}[] = {\n")
  foreach(path IN LISTS FILES)
    file(RELATIVE_PATH file "${FOLDER}" "${path}")
    file(READ "${path}" hex HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND code "{\"${file}\", \"${escaped}\"},\n")
  endforeach()
  file(WRITE "${OUTPUT}" "${code}{0, 0}};\n")
  return()
endif()

function(gyromap_embed name header type folder)
  set(output "${PROJECT_BINARY_DIR}/generated/${name}.c")
  string(REPLACE ";" "|" files "${ARGN}")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" "-DNAME=${name}" "-DHEADER=${header}" "-DTYPE=${type}"
            "-DFOLDER=${PROJECT_SOURCE_DIR}/${folder}" "-DFILES=${files}" "-DOUTPUT=${output}"
            -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
    DEPENDS ${ARGN} "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
    VERBATIM)
  set(${name}_source "${output}" PARENT_SCOPE)
endfunction()
