/* The settings that are formulas of the position: --electric-potential and --perturbation, which
 * become part of the system, and --source. */
#pragma once
#include "particle/particle.h"

/* Whether a setting is one of those, or is of the plasma that particles collide with. */
bool describes_plasma(const Entry *entry);
/* Declares each name that --param or --start gives, that the system lacks, and that one of those
 * formulas or a start uses. */
gyro_status declare_named_parameters(const gyro_study *study, const System *system, Text *text);
gyro_status write_forces(const gyro_study *study, const FieldChart *chart, const char *name,
                         Text *text);
/* These refuse a formula that depends on the velocity. */
gyro_status check_is_of_position(System *system, LocatedText text, int count, const Expr *values);
gyro_status read_formula_of_position(System *system, LocatedText text, Expr *value);
/* A chart's label and poloidal angle may be parameters of the start. In the copy that this returns,
 * they are those of the particle's position. */
const char *with_present_place(Arena *arena, const System *system, const FieldChart *chart,
                               const char *formula);
/* Refuses a force that jumps where the poloidal angle begins anew. */
gyro_status check_forces_are_periodic(const Plan *plan, double *inputs, double time);
