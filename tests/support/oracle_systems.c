/* The built-in systems and those in tests/systems. A planar field B has the one-form (int B dx) dy.
 */
#include "support/oracle.h"

typedef double complex Number;
#define FORMS(name)                                                                                \
  static Number name(__attribute__((unused)) int n, const Number *q, Number *theta)

FORMS(figure_eight) {
  const Number x = q[0], y = q[1];
  theta[1] = (2 + y * y) * x - x * x * x / 3 + x * x * x * x * x / 20;
  return 2 + y * y - x * x + x * x * x * x / 4;
}
const Oracle FIGURE_EIGHT = {"figure-eight", "xy", figure_eight, {1.8, 0.2}, NULL};

FORMS(quadratic) {
  const Number x = q[0], y = q[1];
  theta[1] = x + 0.4 * (x * x * x / 3 + x * y * y);
  return 1 + 0.4 * (x * x + y * y);
}
const Oracle QUADRATIC = {"quadratic param=alpha=0.4", "xy", quadratic, {1, 1}, NULL};

FORMS(wavy) {
  theta[1] = 2 * q[0] - ccos(q[0]) * ccos(q[1]);
  return 2 + csin(q[0]) * ccos(q[1]);
}
const Oracle WAVY = {"systems/wavy.ini", "xy", wavy, {0.6, 0.7}, NULL};

FORMS(negative) {
  const Number x = q[0], y = q[1];
  theta[1] = -(x + x * x * x / 6 + x * x * y / 10);
  return x * x / 2 + y * y + x * y * y * y / 4;
}
const Oracle NEGATIVE = {"systems/negative.ini", "xy", negative, {0.7, -0.4}, NULL};

FORMS(lotka_volterra) {
  const Number x = q[0], y = q[1];
  theta[0] = y + clog(y) / x;
  theta[1] = x;
  return -x - y + clog(x) + 2 * clog(y);
}
const Oracle LOTKA_VOLTERRA = {"lotka-volterra", "xy", lotka_volterra, {1.4, 1.7}, NULL};

FORMS(tokamak) {
  const Number x = q[0], y = q[1], z = q[2], u = q[3], R2 = x * x + y * y, R = csqrt(R2);
  const Number rho2 = (R - 2) * (R - 2) + z * z;
  const Number A[] = {1.25 * (4 * x * z - rho2 * y) / R2, 1.25 * (4 * y * z + rho2 * x) / R2,
                      -5 * clog(R / 2)};
  const Number B[] = {-2.5 * (4 * y + x * z) / R2, 2.5 * (4 * x - y * z) / R2, 2.5 * (R - 2) / R};
  const Number strength = csqrt(B[0] * B[0] + B[1] * B[1] + B[2] * B[2]);
  for (int i = 0; i < 3; i++) theta[i] = A[i] + u * B[i] / strength;
  return u * u / 2 + 0.01 * strength;
}
const Oracle TOKAMAK = {"tokamak", "xyzu", tokamak, {2.4, 0.3, 0.1, 0.5}, NULL};

FORMS(coupled) {
  const Number x = q[0], y = q[1], z = q[2], u = q[3];
  theta[0] = y + z * u / 4;
  theta[1] = u * u / 5 + z / 3;
  theta[2] = u + x * y / 5;
  theta[3] = x * z / 6;
  return (x * x + y * y + z * z + u * u) / 2 + x * y * u / 5;
}
const Oracle COUPLED = {"systems/coupled.ini", "xyzu", coupled, {0.5, -0.3, 0.4, 0.2}, NULL};

static Number chain_energy(int n, const Number *q) {
  Number H = 0;
  for (int i = 0; i < n; i++) H += q[i] * q[i] / 2 + (i ? q[i - 1] * q[i] * q[i] / 10 : 0);
  return H;
}
#define CHAIN_START                                                                                \
  { 0.5, -0.3, 0.4, 0.2, -0.1, 0.3, 0.2, 0.4, -0.5, 0.1, 0.3, -0.2 }

FORMS(blocks) {
  for (int i = 0; i < n; i += 2) theta[i + 1] = q[i] + q[i] * q[i] * q[i] / 6;
  return chain_energy(n, q);
}
const Oracle BLOCKS = {"systems/blocks.ini", "abcdefghijkl", blocks, CHAIN_START, NULL};

FORMS(constant) {
  for (int i = 0; i < n - 1; i++) theta[i] = q[i + 1] / (i % 2 ? 4 : 1);
  return chain_energy(n, q);
}
const Oracle CONSTANT = {"systems/constant.ini", "abcdefghijkl", constant, CHAIN_START, NULL};

FORMS(sheared) {
  theta[0] = q[1] + 0.3 * q[2] * q[4];
  theta[2] = q[3] + 0.3 * q[0] * q[5];
  theta[4] = q[5];
  return chain_energy(n, q);
}
static void sheared_metric(const double *q, double *g) {
  const double second[] = {0, 1, 0.3 * q[4], 0, 0.3 * q[2], 0},
               fourth[] = {0.3 * q[5], 0, 0, 1, 0, 0.3 * q[0]};
  for (int i = 0; i < 6; i++)
    for (int j = 0; j < 6; j++)
      g[6 * i + j] = (i == j && i != 1 && i != 3) + second[i] * second[j] + fourth[i] * fourth[j];
}
const Oracle SHEARED = {"systems/sheared.ini", "abcdef", sheared, CHAIN_START, sheared_metric};
