# Writes gyromap.1 from TEMPLATE, with the settings as PROGRAM lists them.
execute_process(COMMAND "${PROGRAM}" --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX REPLACE ".*\nSettings:(\n.*)\n\nEvery setting .*" "\\1" SETTINGS "${help}")
string(REGEX REPLACE "\n  (--[^ ]+ [^\n]?[^ ]*( > B')?)  +" "\n.TP\n.B \\1\n" SETTINGS "${SETTINGS}")
string(REPLACE "\n\n" "\n.PP\n" SETTINGS "${SETTINGS}")
string(REPLACE "--" "\\-\\-" SETTINGS "${SETTINGS}")
string(STRIP "${SETTINGS}" SETTINGS)
configure_file("${TEMPLATE}" gyromap.1 @ONLY)
