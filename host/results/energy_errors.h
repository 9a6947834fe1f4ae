/* Each particle's energy error, as a share of its energy. */
#pragma once
#include "results/results.h"

typedef struct {
  Strided error;
  Size energy;
  Strided dragged; /* in joules */
} EnergyErrors;

/* The energy is |H| at the start. On a field, where H may hold a potential, it is the larger of the
 * first and the last kinetic energy if those were observed. */
EnergyErrors energy_errors_of(const gyro_results *results);
/* Under collisions, an error of this much is small beside what drag has taken. Otherwise it is 0.
 */
double error_hidden_by_drag(const EnergyErrors *errors, int64_t particle);
double relative_energy_error(const EnergyErrors *errors, int64_t particle);
