#include "support/workloads.h"

#include "base/embedded.h"
#include "support/stellarator.h"

extern const EmbeddedFile embedded_counts[];

typedef struct {
  const char *system, *method, *settings;
} Ensemble;

static Ensemble ensemble(int index) {
  static const Ensemble SYSTEMS[] = {
      {"figure-eight", "lorentz", STANDARD_WORKLOAD},
      {"quadratic", "lorentz", "system=quadratic hbar=0.1 tau=1000 start=x=uniform(0.5,1.5)"},
      {"lotka-volterra", "lorentz", LOTKA_VOLTERRA_WORKLOAD},
      {"tokamak", "lorentz", TOKAMAK_WORKLOAD},
      {"hidden-gravity", "fast-slow", "system=hidden-gravity dt=0.5 start=q=uniform(0.1,0.3)"}};
  /* At the default order, and steps that suit it. */
  static const Ensemble HIGH_ORDER[] = {
      {"figure-eight", "galerkin", "system=figure-eight dt=0.15 " STANDARD_STARTS},
      {"figure-eight", "gauss", "system=figure-eight dt=0.15 " STANDARD_STARTS},
      {"figure-eight", "rk8", "system=figure-eight dt=0.15 " STANDARD_STARTS},
      {"tokamak", "galerkin", "system=tokamak dt=1 " TOKAMAK_STARTS},
      {"tokamak", "gauss", "system=tokamak dt=1 " TOKAMAK_STARTS},
      {"tokamak", "rk8", "system=tokamak dt=1 " TOKAMAK_STARTS},
      {"stellarator", "rk8", STELLARATOR_WORKLOAD}};
  _Static_assert(WORKLOADS_A_PRECISION == 3 * COUNT_OF(SYSTEMS) + COUNT_OF(HIGH_ORDER),
                 "miscounted");
  if (index >= 3 * COUNT_OF(SYSTEMS)) return HIGH_ORDER[index - 3 * COUNT_OF(SYSTEMS)];
  Ensemble chosen = SYSTEMS[index / 3];
  if (index % 3) chosen.method = index % 3 == 1 ? "midpoint" : "rk4";
  return chosen;
}

Workload workload(int index) {
  const Ensemble e = ensemble(index % WORKLOADS_A_PRECISION);
  return (Workload){e.system, e.method, e.settings,
                    index < WORKLOADS_A_PRECISION ? "double" : "single"};
}

gyro_study *workload_study(Workload w, const char *more) {
  gyro_study *study = study_from(
      formatted("%s method=%s precision=%s %s", w.settings, w.method, w.precision, more));
  if (strcmp(w.system, "stellarator") == 0)
    must(gyro_study_set(study, "field", model_stellarator()));
  return study;
}

/* The rows are in the workloads' order, so that of single precision is the later. */
double fp64_per_step(Workload w) {
  const char *key = formatted("\n%s,%s,", w.system, w.method),
             *row = strstr(embedded_counts[0].text, key);
  if (row && strcmp(w.precision, "single") == 0) row = strstr(row + 1, key);
  return row ? strtod(row + strlen(key), NULL) : NAN;
}
