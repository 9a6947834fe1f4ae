#include "support/plasma.h"

#include "support/equilibria.h"

#include <math.h>

double speed_of(double mass, double electron_volts) {
  return sqrt(2 * electron_volts * UNIT_CHARGE / mass);
}

static double logarithm_of(double mass, double charge, double speed, int count,
                           const Maxwellian *plasma, const Maxwellian *b) {
  double screening = 0;
  for (int i = 0; i < count; i++)
    screening += plasma[i].density * pow(plasma[i].charge, 2) /
                 (VACUUM_PERMITTIVITY * plasma[i].temperature * UNIT_CHARGE);
  const double reduced = 1 / (1 / mass + 1 / b->mass),
               relative = hypot(speed, speed_of(b->mass, b->temperature)),
               classical = fabs(charge * b->charge) /
                           (4 * M_PI * VACUUM_PERMITTIVITY * reduced * relative * relative),
               quantum = 1.054571817e-34 / (2 * reduced * relative);
  return log(1 / sqrt(screening) / fmax(classical, quantum));
}

Friction friction_of(double mass, double charge, double speed, int count, const Maxwellian *plasma,
                     double logarithm) {
  Friction f = {0};
  for (const Maxwellian *b = plasma; b < plasma + count; b++) {
    const double L = logarithm > 0 ? logarithm
                                   : logarithm_of(mass, charge, speed, count, plasma, b),
                 Gamma = b->density * L / (4 * M_PI) *
                         pow(charge * b->charge / (VACUUM_PERMITTIVITY * mass), 2),
                 x = speed / speed_of(b->mass, b->temperature), slope = M_2_SQRTPI * exp(-x * x),
                 G = (erf(x) - x * slope) / (2 * x * x);
    f.deflection += Gamma * (erf(x) - G) / pow(speed, 3);
    f.diffusion += Gamma * G / speed;
    f.drift +=
        Gamma * ((x * slope - G) / (speed * speed) - G * mass / (b->temperature * UNIT_CHARGE));
  }
  return f;
}
