/* Exact properties of the fast-slow map, and the baselines on a fast-slow system. */
#include "support/oracle.h"

SUITE(fast_slow);

enum { N = 10 };
static const char *const NAMES[N] = {"q",  "p",    "x1",   "y1",   "x2",
                                     "y2", "p_x1", "p_y1", "p_x2", "p_y2"};
static const State START = {0.8, 0.3, 2, 0.1, -1, 0.5, 0.1, 0.7, -0.1, -0.6};

static void step(const void *settings, int count, State *states) {
  map_states(TEXT("system=hidden-gravity %s", (const char *)settings), N, NAMES, count, states);
}

static void canonical_form(const void *context, const double *z, double *form) {
  (void)context, (void)z;
  for (int pair = 0; pair < 5; pair++) {
    const int position = pair ? pair + 1 : 0, momentum = pair ? pair + 5 : 1;
    form[position * N + momentum] = 1;
    form[momentum * N + position] = -1;
  }
}

Test(fast_slow, is_symplectic) {
  EXPECT_NEAR(symplectic_defect(step, "dt=300 steps=3", N, START, canonical_form), 0, 1e-9);
  EXPECT_NEAR(symplectic_defect(step, "dt=300 steps=3 theta0=pi", N, START, canonical_form), 0,
              1e-9);
  cr_expect_gt(symplectic_defect(step, "dt=1 steps=3 method=rk4", N, START, canonical_form), 1e-3);
}

static void rotate(double *z, double angle) {
  const double q = z[0], p = z[1];
  z[0] = cos(angle) * q + sin(angle) * p;
  z[1] = cos(angle) * p - sin(angle) * q;
}

/* A step is a kick and then a rotation, so the reversed map undoes it between two rotations. */
Test(fast_slow, has_an_exact_inverse) {
  State z;
  memcpy(z, START, sizeof z);
  step("dt=100 theta0=2 steps=10", 1, &z);
  cr_expect_gt(distance(N, z, START), 0.5);
  rotate(z, -2);
  step("dt=-100 theta0=-2 steps=10", 1, &z);
  rotate(z, 2);
  EXPECT_NEAR(distance(N, z, START), 0, 1e-13);
}

/* With the oscillator at rest, each planet keeps to its circle. */
Test(fast_slow, is_of_second_order_without_an_oscillation) {
  double errors[2];
  for (int i = 0; i < 2; i++) {
    const gyro_results *r =
        RUN("system=hidden-gravity start=q=0 hbar=%g steps=%d", 0.1 / (i + 1), 50 << i);
    const double angle = 5 * pow(2, -1.5);
    errors[i] = hypot(PARTICLE(r, "x1", 0) - 2 * cos(angle), PARTICLE(r, "y1", 0) - 2 * sin(angle));
  }
  EXPECT_NEAR(log2(errors[0] / errors[1]), 2, 0.02);
}

static double complex whole_energy(int n, const double complex *z, double complex *theta) {
  double complex slow =
      -1 / csqrt(z[2] * z[2] + z[3] * z[3]) - 1 / csqrt(z[4] * z[4] + z[5] * z[5]) -
      z[0] * z[0] / csqrt((z[2] - z[4]) * (z[2] - z[4]) + (z[3] - z[5]) * (z[3] - z[5]));
  theta[0] = z[1];
  for (int i = 6; i < n; i++) slow += z[i] * z[i] / 2, theta[i - 4] = z[i];
  return (z[0] * z[0] + z[1] * z[1]) / 2 + 0.2 * slow;
}

Test(fast_slow, baselines_have_orders_two_and_four) {
  State exact, z;
  memcpy(exact, START, sizeof exact);
  oracle_advance(&(Oracle){.coordinates = "qpabcdABCD", .forms = whole_energy}, 2, exact);
  for (int order = 2; order <= 4; order += 2) {
    double errors[2];
    for (int i = 0; i < 2; i++) {
      memcpy(z, START, sizeof z);
      step(TEXT("param=epsilon=0.2 method=%s dt=%g steps=%d", order == 2 ? "midpoint" : "rk4",
                0.1 / (i + 1), 20 << i),
           1, &z);
      errors[i] = distance(N, z, exact);
    }
    EXPECT_NEAR(log2(errors[0] / errors[1]), order, 0.05);
  }
}
