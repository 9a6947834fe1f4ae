/* Sound equilibria in odd files, which run and say what was assumed. */
#include "support/equilibria.h"
#include "support/harness.h"

#include <netcdf.h>

SUITE(odd_equilibria);

#define DEUTERONS "system=guiding-centre species=deuteron field=g "
#define WITH_LIMITER(points)                                                                       \
  (Tokamak) { .cocos = 1, .limiter = (points), .limiter_points = COUNT_OF(points) / 2 }

static void write_tokamak(Tokamak t) { write_file("g", tokamak_text(&t)); }

/* The starts that are outside the wall, as a row of marks from R = 0.95 to 2.45. */
static const char *outside_at(double Z) {
  const gyro_results *r =
      RUN(DEUTERONS "dt=1e-12 steps=1 start=R=grid(0.95,2.45,16) start=Z=%g start=pitch=1", Z);
  char *marks = TEXT("%16s", "");
  for (int i = 0; i < 16; i++) marks[i] = PARTICLE(r, "status", i) == GYRO_STOPPED ? '#' : '.';
  return marks;
}
static const char BOX[] = "#.............##";

Test(odd_equilibria, a_limiter_in_other_units_or_padded_is_the_same_box) {
  const double cm[] = {100, -110, 230, -110, 230, 110, 100, 110},
               mm[] = {1000, 1100, 2300, 1100, 2300, -1100, 1000, -1100},
               padded[] = {1, -1.1, 2.3, -1.1, 2.3, 1.1, 1, 1.1, 0, 0, 0, 0};
  write_tokamak(WITH_LIMITER(cm));
  cr_expect_str_eq(outside_at(0), BOX);
  expect_holds(notes_given(), "the limiter is taken to be in centimetres");
  write_tokamak(WITH_LIMITER(mm));
  cr_expect_str_eq(outside_at(0), BOX);
  write_tokamak(WITH_LIMITER(padded));
  cr_expect_str_eq(outside_at(-0.5), BOX);
}

/* The line from the box's first corner to the tile, and back, runs through the plasma. */
Test(odd_equilibria, a_stitched_limiter_is_its_contours_without_their_joins) {
  const double stitched[] = {1,   -1.1, 2.3, -1.1, 2.3, 1.1, 1,   1.1, 1,   -1.1,
                             2.0, 0.9,  2.2, 0.9,  2.2, 1.0, 2.0, 1.0, 2.0, 0.9};
  write_tokamak(WITH_LIMITER(stitched));
  cr_expect_eq(
      SUMMARY(RUN(DEUTERONS "param=kinetic_energy=100 particles=8 time=1e-3"), "finished", 0), 8);
  cr_expect_str_eq(outside_at(0.95), "#..........##.##");
  expect_holds(notes_given(), "2 closed contours");
}

Test(odd_equilibria, a_limiter_that_cannot_be_used_gives_way_to_the_boundary) {
  const double aside[] = {3, 0, 4, 0, 4, 1};
  write_tokamak(WITH_LIMITER(aside));
  cr_expect_str_eq(outside_at(0), "###.........####");
  expect_holds(notes_given(), "does not go round the axis");
  write_tokamak((Tokamak){.cocos = 1, .no_limiter = true, .boundary_twice = true});
  cr_expect_str_eq(outside_at(0), "###.........####");
}

Test(odd_equilibria, a_thin_blade_takes_every_ion_whose_surface_it_cuts) {
  const double blade[] = {1,   -1.1,   2.3, -1.1,   2.3, 0.1, 1.8, 0.1,
                          1.8, 0.1001, 2.3, 0.1001, 2.3, 1.1, 1,   1.1};
  write_tokamak(WITH_LIMITER(blade));
  const gyro_results *r = RUN(
      DEUTERONS "param=kinetic_energy=1e3 particles=40 time=3e-4 start=psi_n=0.6 start=pitch=1");
  cr_assert_eq(gyro_results_rows(r, "hits"), 40);
  for (int i = 0; i < 40; i++) {
    const double Z = cell(r, "hits", "Z", i);
    EXPECT_NEAR(fmin(fabs(Z - 0.1), fabs(Z - 0.1001)), 0, 1e-12);
  }
}

Test(odd_equilibria, psi_that_is_flat_outside_leaves_the_edge_its_orbits) {
  const Tokamak t = {.cocos = 1, .flat_outside = true};
  write_tokamak(t);
  const gyro_results *r =
      RUN(DEUTERONS
          "param=kinetic_energy=500 time=1e-4 start=psi_n=0.95 start=theta=0 start=pitch=0.9");
  const char *names[] = {"R", "Z", "phi", "vpar"};
  double state[4];
  for (int i = 0; i < 4; i++) state[i] = cell(r, "starts", names[i], 0);
  tokamak_orbit(&t, cell(r, "starts", "mu", 0), 1e-4, state);
  cr_assert_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
  EXPECT_NEAR(hypot(PARTICLE(r, "R", 0) - state[0], PARTICLE(r, "Z", 0) - state[1]), 0, 0.01);
  expect_holds(notes_given(), "psi is constant outside the plasma");
}

Test(odd_equilibria, a_cocos_in_the_first_line_is_taken_where_the_numbers_allow_it) {
  write_tokamak((Tokamak){.cocos = 8});
  const gyro_results *wanted = RUN(DEUTERONS "steps=20 cocos=8");
  write_tokamak((Tokamak){.cocos = 8, .title = "  MODEL COCOS=08"});
  expect_same_bits(RUN(DEUTERONS "steps=20"), wanted);
  EXPECT_SILENCE();
  write_tokamak((Tokamak){.cocos = 8, .title = "  MODEL COCOS=02"});
  expect_holds(notes_of(DEUTERONS "steps=1"), "names COCOS 2, which its numbers do not allow");
}

Test(odd_equilibria, starts_beside_the_separatrix_are_on_their_surface) {
  const Tokamak t = {.cocos = 1, .diverted = true};
  write_tokamak(t);
  const gyro_results *r = RUN(DEUTERONS "steps=0 start=psi_n=0.9995 start=theta=grid(0,2*pi,2000)");
  double worst = 0;
  for (int i = 0; i < 2000; i++)
    worst =
        fmax(worst, fabs(tokamak_psi_n(&t, cell(r, "starts", "R", i), cell(r, "starts", "Z", i)) -
                         0.9995));
  EXPECT_NEAR(worst, 0, 1e-6);
}

Test(odd_equilibria, a_step_that_is_too_long_for_the_field_is_warned_of) {
  write_tokamak((Tokamak){.cocos = 1});
  expect_holds(notes_of(DEUTERONS "dt=2.5e-6 steps=20 start=pitch=1"),
               "the step is too long for the field");
  expect_holds(notes_of(DEUTERONS "steps=1 statistics=off"), "where the default step is too long");
}

Test(odd_equilibria, uneven_surfaces_give_the_field_between_them) {
  const Stellarator f = {.uneven_surfaces = true};
  stellarator_write(&f, "g");
  const gyro_results *r =
      RUN(DEUTERONS "steps=0 start=s=grid(0.01,0.99,15) start=theta=1 start=zeta=0.5 "
                    "start=pitch=0 param=kinetic_energy=1");
  for (int i = 0; i < 15; i++)
    EXPECT_NEAR(UNIT_CHARGE / cell(r, "starts", "mu", i),
                stellarator_strength(&f, (double[]){0.01 + 0.07 * i, 1, 0.5}), 1e-6);
  EXPECT_SILENCE();
  expect_holds(notes_of(DEUTERONS "steps=1 param=psi0=-1"), "'psi0' is a fact of the field file");
}

Test(odd_equilibria, a_refusal_names_the_real_cause) {
  write_tokamak((Tokamak){.cocos = 1});
  const char *starts[][2] = {{"start=psi_n=1.05", "psi_n"},
                             {"start=pitch=1.5", "pitch"},
                             {"param=kinetic_energy=-1", "kinetic_energy"}};
  for (int i = 0; i < COUNT_OF(starts); i++) {
    expect_error(GYRO_BAD_INPUT, TEXT(DEUTERONS "steps=1 %s", starts[i][0]),
                 "no particle can start");
    expect_holds(gyro_error(), starts[i][1]);
  }
  write_file("g", "&INDATA\n NFP = 4\n/\n");
  expect_error(GYRO_BAD_INPUT, DEUTERONS "steps=1", "VMEC's input");
  int file, variable;
  cr_assert(!nc_create("g", NC_CLOBBER, &file) &&
            !nc_def_var(file, "nextcur", NC_INT, 0, NULL, &variable) &&
            !nc_def_var(file, "br_001", NC_DOUBLE, 0, NULL, &variable) && !nc_close(file));
  expect_error(GYRO_BAD_INPUT, DEUTERONS "steps=1", "an mgrid file");
}
