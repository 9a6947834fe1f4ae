/* A model stellarator, so that the benchmarks need no equilibrium file. */
#pragma once

/* The path of its Boozer file, which the first call writes and the program's end removes. */
const char *model_stellarator(void);
