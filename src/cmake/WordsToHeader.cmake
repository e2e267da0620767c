# A script: writes the little-endian words of the file INPUT to the header OUTPUT, as ARRAY.
file(READ "${INPUT}" bytes HEX)
string(REGEX REPLACE "(..)(..)(..)(..)" "0x\\4\\3\\2\\1,\n" words "${bytes}")
file(WRITE "${OUTPUT}"
    "#pragma once\n#include <stdint.h>\nstatic const uint32_t ${ARRAY}[] = {\n${words}};\n")
