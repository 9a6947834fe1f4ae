/* A user's own discrete map. */
#include "support/harness.h"

SUITE(discrete);

#define STANDARD "system=" TESTS "/../docs/example/standard-map.ini "
#define START "start=theta=1 start=p=0.3 "

static void iterate(double K, int times, double *theta, double *p) {
  for (int n = 0; n < times; n++) *p += K * sin(*theta), *theta += *p;
}

Test(discrete, the_standard_map_has_its_iterates_turns_sums_and_stop) {
  const char *study =
      STANDARD START "param=K=2.5,0.5 integral=S=p mean=p stop=theta>5.4 record-at=0,3,7";
  const gyro_results *r = RUN("%s time=12", study);
  for (int point = 0; point < 2; point++) {
    double theta = 1, p = 0.3, sum = 0;
    int n = 0;
    for (; n < 12 && theta <= 5.4; n++) sum += p, iterate(point ? 0.5 : 2.5, 1, &theta, &p);
    cr_assert_eq(PARTICLE(r, "status", point), point ? GYRO_STOPPED : GYRO_FINISHED);
    cr_expect_eq(PARTICLE(r, "time", point), n);
    EXPECT_NEAR(PARTICLE(r, "theta", point) + 2 * M_PI * PARTICLE(r, "turns_theta", point), theta,
                1e-10);
    EXPECT_NEAR(PARTICLE(r, "p", point), p, 1e-10);
    EXPECT_NEAR(PARTICLE(r, "S_end", point), sum, 1e-10);
    EXPECT_NEAR(cell(r, "means", "p_mean", point), sum / n, 1e-10);
    cr_expect(isnan(PARTICLE(r, "energy_error", point)));
  }
  const char *columns[] = {"time", "theta", "p", "turns_theta"};
  for (int c = 0; c < COUNT_OF(columns); c++)
    cr_expect_eq(cell(r, "hits", columns[c], 0), PARTICLE(r, columns[c], 1), "%s", columns[c]);
  double theta = 1, p = 0.3;
  iterate(2.5, 7, &theta, &p);
  EXPECT_NEAR(cell(r, "trajectory", "p", 2), p, 1e-12);
  EXPECT_SILENCE();
  RUN("%s time=4 batch=1 output=a.h5", study);
  expect_same_bits(resume("a.h5", "time=12"), r);
}

Test(discrete, the_exponents_of_three_maps_are_the_known_ones) {
  const double steps = affordable(2e4, 2000);
  EXPECT_NEAR(PARTICLE(RUN(STANDARD START "param=K=100 steps=%g chaos=yes", steps), "lyapunov", 0),
              log(50), 4 / sqrt(steps));
  write_file("cat.ini", "[system]\ncoordinates = x, y\nmap = 2*x + y, x + y\n"
                        "[periodic]\nx = 1\ny = 1\n[start]\nx = 0.1\ny = 0.27\n");
  const double cat = log((3 + sqrt(5)) / 2);
  const gyro_results *r = RUN("system=cat.ini steps=%g chaos=yes", steps);
  EXPECT_NEAR(PARTICLE(r, "lyapunov", 0), cat, 1 / steps);
  EXPECT_NEAR(PARTICLE(r, "megno", 0), cat * steps / 2, 0.01);
  /* The logistic map's fixed point has the slope 2 - r. At r = 2 it is superstable. */
  write_file(
      "logistic.ini",
      "[system]\ncoordinates = x\nmap = r*x*(1 - x)\n[parameters]\nr = 4\n[start]\nx = 0.3\n");
  r = RUN("system=logistic.ini steps=%g chaos=yes param=r=2.5,4", steps);
  EXPECT_NEAR(PARTICLE(r, "lyapunov", 0), -M_LN2, 5 / steps);
  EXPECT_NEAR(PARTICLE(r, "lyapunov", 1), M_LN2, 10 / steps);
  cr_expect_eq(
      PARTICLE(RUN("system=logistic.ini steps=9 chaos=yes param=r=2 start=x=0.5"), "lyapunov", 0),
      -INFINITY);
  EXPECT_SILENCE();
  expect_holds(notes_of("system=logistic.ini steps=99 chaos=yes param=r=5"),
               "non-finite: 'map' (logistic.ini:3) has no finite value");
}

/* The kick is switched on at the time 250, and doubles the action of the rotation. */
Test(discrete, a_driven_map_breaks_its_invariant_when_the_drive_says) {
  write_file("a.ini",
             "[system]\ncoordinates = x, y\nmap = g*(0.6*x + 0.8*y), g*(0.6*y - 0.8*x)\n"
             "invariant = x^2 + y^2\n[definitions]\ng = if(abs(time - 250) < 0.5, sqrt(2), 1)\n"
             "[start]\nx = 1e-20\ny = 0\n");
  const char *precisions[] = {"double", "single"};
  for (int i = 0; i < COUNT_OF(precisions); i++) {
    const gyro_results *r =
        RUN("system=a.ini start-time=30 time=500 window=50 breakdown-at=0.5 precision=%s",
            precisions[i]);
    cr_expect_eq(PARTICLE(r, "breakdown_time", 0), 280);
    EXPECT_NEAR(hypot(PARTICLE(r, "x", 0), PARTICLE(r, "y", 0)) * 1e20, sqrt(2), i ? 1e-4 : 1e-12);
  }
  EXPECT_SILENCE();
}

Test(discrete, a_root_of_zero_stays_zero) {
  write_file("a.ini", "[system]\ncoordinates = x\nmap = sqrt(x)\n[start]\nx = 0\n");
  cr_expect_eq(PARTICLE(RUN("system=a.ini steps=20"), "x", 0), 0);
}

Test(discrete, mistakes_are_refused) {
  const char *cases[][2] = {{"dt=0.1", "takes no step"},
                            {"step-error=1e-9", "takes no step"},
                            {"time=9", "either the steps or the time"},
                            {"method=rk8", "which is a discrete system"},
                            {"section=p", "crosses nothing"},
                            {"record-at=2.5", "give whole times"},
                            {"mean=p sample-at=0.5", "give whole times"},
                            {"action=4", "has no action"},
                            {"stop=energy>1", "unknown name 'energy'"}};
  for (int i = 0; i < COUNT_OF(cases); i++)
    expect_error(GYRO_BAD_INPUT, TEXT(STANDARD "steps=9 %s", cases[i][0]), cases[i][1]);
  expect_error(GYRO_BAD_INPUT, "system=quadratic method=map dt=1 steps=1", "is not for quadratic");
  const char *files[][2] = {{"map = x", "has 1 entries where 2 are expected"},
                            {"map = x, y\nhamiltonian = x", "'hamiltonian' does not go with 'map'"},
                            {"map = x, y\ntime_scale = 2", "'time_scale' does not go with 'map'"},
                            {"one_form = y, 0", "or 'map' for a discrete map"},
                            {"map = x/2, y\n[periodic]\nx = 1", "adding it changes the map"},
                            {"map = x, y + x\n[periodic]\nx = 1", "adding it changes the map"}};
  for (int i = 0; i < COUNT_OF(files); i++) {
    write_file("a.ini",
               TEXT("[system]\ncoordinates = x, y\n%s\n[start]\nx = 0.2\ny = 1\n", files[i][0]));
    expect_error(GYRO_BAD_INPUT, "system=a.ini steps=1", files[i][1]);
  }
}
