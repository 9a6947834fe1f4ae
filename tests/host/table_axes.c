/* Axes as people have them. Each table is given as a file and as arrays, which must agree. */
#include "support/harness.h"

SUITE(table_axes);

enum { MOST_NODES = 200 };
typedef struct {
  int count;
  double nodes[MOST_NODES], values[MOST_NODES];
} Samples;

static double ripple(double x) { return exp(sin(x)); }
static double ripple_slope(double x) { return cos(x) * ripple(x); }

static Samples evenly(double (*f)(double), double first, double cell, int count) {
  Samples s = {.count = count};
  for (int i = 0; i < count; i++) s.values[i] = f(s.nodes[i] = first + i * cell);
  return s;
}

static double slope_at(const Samples *s, const char *axis, double x) {
  SCOPED_TEXT text = {0};
  text_add(&text, "x,V\n");
  for (int i = 0; i < s->count; i++) text_add(&text, "%.17g,%.17g\n", s->nodes[i], s->values[i]);
  write_file("V.csv", text.data);
  write_file("a.ini", TEXT("[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = V(x)\n"
                           "[tables]\nV = V.csv, %s\n[start]\np = 0\n",
                           axis));
  gyro_study *study = study_of(TEXT("system=a.ini method=rk4 dt=1 steps=1 start=x=%.17g", x));
  const double slope = -PARTICLE(run_study(study), "p", 0);
  write_file("V.csv", "");
  cr_assert_eq(
      gyro_study_set_table_on_nodes(study, "V", 1, &(int64_t){s->count}, s->nodes, s->values),
      GYRO_OK);
  cr_expect_eq(-PARTICLE(run_study(study), "p", 0), slope);
  return slope;
}

static double quintic(double x) { return pow(x, 5) - 3 * x * x; }

Test(table_axes, an_uneven_axis_keeps_a_quintic) {
  for (int kind = 0; kind < 4; kind++) {
    Samples s = {.count = 21};
    for (int i = 0; i < s.count; i++) {
      const double u = i / 20.0, nodes[] = {pow(10, 3 * u - 3), (1 - cos(M_PI * u)) / 2, 1 - u * u,
                                            u + 4e-4 * sin(9 * u) * (1 - u)};
      s.values[i] = quintic(s.nodes[i] = nodes[kind]);
    }
    for (int k = 0; k < 4; k++) {
      const double x = 0.002 + 0.33 * k;
      EXPECT_NEAR(slope_at(&s, "x", x), 5 * pow(x, 4) - 6 * x, 1e-11);
    }
  }
  EXPECT_SILENCE();
}

Test(table_axes, rounding_an_even_axis_changes_nothing) {
  const Samples exact = evenly(ripple, 0, 2 * M_PI / 64, 65);
  const double wanted = slope_at(&exact, "periodic x", 40);
  EXPECT_NEAR(wanted, ripple_slope(40), 1e-7);
  for (int digits = 2; digits <= 8; digits++) {
    Samples s = exact;
    for (int i = 0; i < s.count; i++)
      s.nodes[i] =
          digits == 2 ? (float)s.nodes[i] : round(s.nodes[i] * pow(10, digits)) / pow(10, digits);
    EXPECT_NEAR(slope_at(&s, "periodic x", 40), wanted, 1e-13);
  }
  EXPECT_SILENCE();
}

/* Both ends are 0 to rounding, so equal ends do not show that the period is closed. */
static double bump(double x) { return exp(-5 * pow(x - M_PI, 2)); }
static double three_waves(double x) { return ripple(3 * x); }
static double unit_wave(double x) { return ripple(2 * M_PI * x); }

Test(table_axes, a_period_needs_no_closing_node) {
  const double cell = 2 * M_PI / 64, far = 3 + 20 * M_PI;
  Samples s = evenly(bump, 0, cell, 64);
  EXPECT_NEAR(slope_at(&s, "periodic x", far), -10 * (3 - M_PI) * bump(3), 1e-4);
  s = evenly(cos, cell / 2, cell, 64);
  EXPECT_NEAR(slope_at(&s, "periodic x", far), -sin(3), 1e-8);
  s = evenly(three_waves, 0, cell / 3, 64);
  EXPECT_NEAR(slope_at(&s, "periodic x", far), 3 * ripple_slope(9), 1e-6);
  s = evenly(unit_wave, 0, 1.0 / 64, 64);
  EXPECT_NEAR(slope_at(&s, "periodic x", 9.3), 2 * M_PI * ripple_slope(0.6 * M_PI), 1e-6);
  s.count = 100;
  for (int i = 0; i < s.count; i++)
    s.values[i] = ripple(s.nodes[i] = M_PI * i / 50 + 0.3 * sin(M_PI * i / 50));
  EXPECT_NEAR(slope_at(&s, "periodic x", far), ripple_slope(3), 1e-7);
  expect_holds(notes_given(), "has no closing node, and its period is taken as 6.28318531");
  EXPECT_SILENCE();
}

Test(table_axes, cells_reach_their_outer_edges) {
  const Samples s = evenly(quintic, 0.025, 0.05, 20);
  EXPECT_NEAR(slope_at(&s, "x", 0), 0, 1e-12);
  EXPECT_NEAR(slope_at(&s, "x", 1), -1, 1e-11);
  EXPECT_SILENCE();
}
