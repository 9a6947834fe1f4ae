/* The starts of a system on a field that no formula gives. */
#pragma once
#include "particle/particle.h"

/* Before the study's starts are read: the other names that they may have. */
void placing_name_starts(Plan *plan);
/* After that: markers by R, phi and Z, any --source, and the particle model's own placing. */
gyro_status placing_add(Plan *plan);
/* Adds to the columns of a start file that are not read. */
void placing_pass_over(Arena *arena, Names *columns);
