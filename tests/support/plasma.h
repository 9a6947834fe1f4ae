/* A test particle among Maxwellians, in the textbook's form. It shares no code with the product. */
#pragma once

#define ELECTRON_MASS 9.1093837139e-31
#define TRITON_MASS 5.0073567512e-27
#define ALPHA_MASS 6.6446573450e-27
#define VACUUM_PERMITTIVITY 8.8541878188e-12

typedef struct {
  double mass, charge, density, temperature; /* the last in eV */
} Maxwellian;

/* Of dv = drift dt + sqrt(2 diffusion) dW, and the rate at which the mean pitch decays. */
typedef struct {
  double drift, diffusion, deflection;
} Friction;

double speed_of(double mass, double electron_volts);
/* A logarithm of 0 is computed. */
Friction friction_of(double mass, double charge, double speed, int count, const Maxwellian *plasma,
                     double logarithm);
