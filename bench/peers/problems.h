/* The ensembles of bench_peers. */
#pragma once
#include "peers/integrators.h"

enum { PROBLEM_COUNT = 5 };
extern Problem PROBLEMS[PROBLEM_COUNT];

/* Alphas in an equilibrium, from a start such as s=0.25. */
Problem problem_in_field(const char *path, const char *start);
void read_starts(Problem *problem);
