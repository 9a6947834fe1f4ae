/* What happens within a step: the first stop, its hit, and crossings. The orbits are closed forms.
 */
#include "support/harness.h"

SUITE(events);

/* x = time, and x = cos(time). */
#define FREE "system=systems/free.ini "
#define OSCILLATOR "system=systems/oscillator.ini "
#define HIT(results, column, row) cell(results, "hits", column, row)

Test(events, the_stop_that_is_met_first_ends_the_particle) {
  const gyro_results *r =
      RUN(FREE "method=rk8 dt=1 steps=5 start=p=grid(-1,1,3) stop=x>1.9 stop=x>1.1 stop=x<-2.5");
  cr_assert_eq(gyro_results_rows(r, "hits"), 2);
  const double wanted[][5] = {{0, 2, 3, 2.5, -2.5}, {2, 1, 2, 1.1, 1.1}};
  const char *columns[] = {"particle", "stop", "step", "time", "x"};
  for (int row = 0; row < 2; row++) {
    for (int c = 0; c < COUNT_OF(columns); c++)
      EXPECT_NEAR(HIT(r, columns[c], row), wanted[row][c], 1e-14);
    EXPECT_NEAR(HIT(r, "energy", row), 0.5, 1e-15);
    cr_expect_eq(PARTICLE(r, "stopped_by", 2 * row), wanted[row][1]);
  }
  r = RUN(FREE "method=rk8 dt=-1 steps=5 start=p=-1 stop=x>1.9 stop=x>1.1 stop=x<-2.5");
  EXPECT_NEAR(HIT(r, "time", 0), -1.1, 1e-14);
  EXPECT_SILENCE();
}

Test(events, a_stop_that_stays_at_zero_is_met_where_it_leaves_it) {
  const gyro_results *r =
      RUN(FREE "method=rk4 dt=1 steps=2 start=x=grid(-0.45,0.1,2) stop=floor(4*x)>0");
  EXPECT_NEAR(HIT(r, "time", 0), 0.7, 1e-14);
  EXPECT_NEAR(HIT(r, "time", 1), 0.15, 1e-14);
}

Test(events, a_hit_has_the_order_of_the_method) {
  const struct {
    const char *method;
    int order;
    double dt;
  } cases[] = {{"rk8", 8, 0.6}, {"lorentz", 2, 0.02}, {"midpoint", 2, 0.02},
               {"rk4", 4, 0.1}, {"gauss", 8, 0.6},    {"galerkin", 8, 0.6}};
  for (int m = 0; m < affordable(COUNT_OF(cases), 2); m++) {
    double worst[2] = {0};
    for (int i = 0; i < 2; i++) {
      const gyro_results *r = RUN(OSCILLATOR "method=%s dt=%g time=3 start=x=grid(0.6,2,30) "
                                             "stop=x<-0.3",
                                  cases[m].method, cases[m].dt / (i + 1));
      cr_assert_eq(gyro_results_rows(r, "hits"), 30);
      for (int row = 0; row < 30; row++) {
        EXPECT_NEAR(HIT(r, "x", row), -0.3, 1e-14);
        worst[i] =
            fmax(worst[i], fabs(HIT(r, "time", row) - acos(-0.3 / cell(r, "starts", "x", row))));
      }
    }
    cr_expect_gt(log2(worst[0] / worst[1]), cases[m].order - 0.5, "%s: %g, then %g",
                 cases[m].method, worst[0], worst[1]);
  }
}

/* Steps end at 3 and 3.5, and x is below -0.999 only within 0.045 of pi. */
Test(events, an_orbit_that_grazes_within_a_step_is_seen) {
  const gyro_results *r = RUN(OSCILLATOR "method=rk8 dt=0.5 steps=10 stop=x<-0.999");
  EXPECT_NEAR(HIT(r, "time", 0), acos(-0.999), 1e-6);
  r = RUN(OSCILLATOR "method=rk8 dt=0.5 steps=10 section=x+0.999 section-direction=both");
  cr_assert_eq(gyro_results_rows(r, "section"), 2);
  EXPECT_NEAR(cell(r, "section", "time", 0), acos(-0.999), 1e-6);
  EXPECT_NEAR(cell(r, "section", "time", 1), 2 * M_PI - acos(-0.999), 1e-6);
  EXPECT_SILENCE();
}

Test(events, a_start_at_which_a_stop_holds_is_warned_of) {
  const gyro_results *r = RUN(FREE "method=rk4 dt=0.1 steps=1 start=x=grid(0,3,4) stop=x>1.5");
  expect_holds(notes_given(), "2 of 4 particles start where 'x>1.5' already holds");
  cr_expect(HIT(r, "time", 1) == 0 && HIT(r, "x", 1) == 3);
}

Test(events, the_last_instant_has_its_crossing_once) {
  for (int steps = 5; steps <= affordable(40, 10); steps += 5) {
    const char *study = TEXT(FREE "method=rk4 dt=pi/%d section=sin(2*time)", steps);
    const gyro_results *r = RUN("%s time=7*pi output=part.h5 force=yes", study);
    cr_assert_eq(gyro_results_rows(r, "section"), 7, "%d steps in a period", steps);
    EXPECT_NEAR(cell(r, "section", "time", 6), 7 * M_PI, 1e-13);
    expect_same_bits(resume("part.h5", "time=9*pi"), r = RUN("%s time=9*pi", study));
    cr_assert_eq(gyro_results_rows(r, "section"), 9);
  }
  EXPECT_SILENCE();
}

Test(events, a_section_has_all_its_crossings_or_a_warning) {
  const double steps[] = {0.13, 0.3, 0.5, 0.7, 1, 1.01, 2, 3.3, 10};
  for (int i = 0; i < COUNT_OF(steps); i++) {
    const char *study = TEXT(FREE "method=rk4 dt=%g steps=20 section=sin(2*pi*time-1)", steps[i]);
    const bool told = strstr(notes_of(study), "lacks crossings") != NULL;
    const int64_t crossings = (int64_t)ceil(20 * steps[i] - 1 / (2 * M_PI));
    cr_expect_eq(gyro_results_rows(RUN("%s", study), "section") != crossings, told, "%g", steps[i]);
  }
}

Test(events, a_backward_stroboscopic_section_says_which_phase_it_has) {
  const char *study = FREE "method=rk4 dt=-0.1 steps=21 section=sin(2*pi*time)";
  expect_holds(notes_of(study), "give --section-direction down");
  EXPECT_NEAR(cell(RUN("%s", study), "section", "time", 0), -0.5, 1e-14);
  EXPECT_NEAR(cell(RUN("%s section-direction=down", study), "section", "time", 0), -1, 1e-14);
}

/* theta = 1 + time, on a circle. */
Test(events, a_polar_angle_has_turns_in_sections_and_stops) {
  write_file("a.ini", "[system]\ncoordinates = x, y\npolar = s, theta\none_form = -y/2, x/2\n"
                      "hamiltonian = s/2\n[start]\ns = 0.5\ntheta = 1\n");
  const char *methods[] = {"rk8", "galerkin", "gauss"};
  for (int m = 0; m < affordable(COUNT_OF(methods), 1); m++) {
    const char *study = TEXT("system=a.ini method=%s dt=0.15 section=theta-pi section=2*theta-1 "
                             "section-direction=both stop=abs(theta)>14",
                             methods[m]);
    const gyro_results *r = RUN("%s steps=100", study);
    EXPECT_NEAR(HIT(r, "time", 0), 13, 1e-10);
    EXPECT_NEAR(HIT(r, "theta", 0) + 2 * M_PI * HIT(r, "turns_theta", 0), 14, 1e-13);
    const double angles[] = {M_PI, 0.5 + 2 * M_PI, 3 * M_PI, 0.5 + 4 * M_PI};
    cr_assert_eq(gyro_results_rows(r, "section"), COUNT_OF(angles));
    for (int row = 0; row < COUNT_OF(angles); row++)
      EXPECT_NEAR(cell(r, "section", "time", row), angles[row] - 1, 1e-10);
    RUN("%s steps=47 output=part.h5 force=yes", study);
    expect_same_bits(resume("part.h5", "steps=100"), r);
  }
  EXPECT_SILENCE();
}

/* A box with a blade that hangs from its top, down to y = 0. Orbits run along x, at 1. */
Test(events, a_wall_of_any_thickness_is_hit) {
  write_file("a.ini", "[system]\ncoordinates = x, y\none_form = y, 0\nhamiltonian = y\n"
                      "[tables]\nwall = wall.csv, polygon x, y\n[start]\nx = 0\n");
  const double widths[] = {0.1, 1e-9, 0};
  for (int i = 0; i < COUNT_OF(widths); i++) {
    const double far = 1.23 + widths[i];
    write_file("wall.csv",
               TEXT("x,y\n-1,-1\n3,-1\n3,1\n%.17g,1\n%.17g,0\n1.23,0\n1.23,1\n-1,1\n", far, far));
    const gyro_results *r =
        RUN("system=a.ini method=rk4 dt=0.7 steps=9 start=y=grid(-0.5,0.5,4) stop=wall(x,y)>0");
    cr_assert_eq(gyro_results_rows(r, "hits"), 4);
    for (int row = 0; row < 4; row++) EXPECT_NEAR(HIT(r, "time", row), row < 2 ? 3 : 1.23, 1e-12);
  }
  EXPECT_SILENCE();
}
