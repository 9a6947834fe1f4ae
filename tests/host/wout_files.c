/* VMEC's files: the field that they give, its size, and those that must be refused. */
#include "base/files.h"
#include "support/equilibria.h"
#include "support/harness.h"

#include <netcdf.h>

SUITE(wout_files);

static const char STUDY[] = "system=guiding-centre species=deuteron field=w.nc steps=1";

static gyro_field *opened(const char *settings) {
  gyro_field *field;
  cr_assert_eq(gyro_field_open(study_of(settings), &field), GYRO_OK, "%s", gyro_error());
  return field;
}

static double value_at(gyro_field *field, const char *formula, const char *coordinates,
                       const double *point) {
  double value;
  cr_assert_eq(gyro_field_evaluate(field, formula, 1, coordinates, 1, point, &value), GYRO_OK, "%s",
               gyro_error());
  return value;
}
#define BOOZER(field, formula, point) value_at(field, formula, "s, theta, zeta", point)

Test(wout_files, the_field_is_that_of_the_boozer_angles) {
  for (int asymmetric = 0; asymmetric < 2; asymmetric++) {
    const Stellarator f = {.asymmetric = asymmetric};
    stellarator_write_wout(&f, "w.nc");
    gyro_field *field = opened("field=w.nc");
    for (int i = 0; i < 20; i++) {
      const double point[] = {0.1 + 0.04 * i, 2.4 * i, 1.7 * i};
      EXPECT_NEAR(BOOZER(field, "B", point), stellarator_strength(&f, point), 1e-6);
      EXPECT_NEAR(BOOZER(field, "iota", point), iota_of(point[0]), 1e-9);
      EXPECT_NEAR(BOOZER(field, "G(s) + s*I_per_s(s)", point), G_of(point[0]) + I_of(point[0]),
                  1e-7);
      const double place[] = {BOOZER(field, "R", point), BOOZER(field, "phi", point),
                              BOOZER(field, "Z", point)};
      EXPECT_NEAR(place[0], STELLARATOR_MAJOR + STELLARATOR_MINOR * sqrt(point[0]) * cos(point[1]),
                  1e-4);
      const double nu = point[2] - place[1];
      cr_expect_lt(fabs(nu), 0.03);
      EXPECT_NEAR(value_at(field, "zeta", "R, phi, Z", place), point[2], 1e-10);
      EXPECT_NEAR(value_at(field, "flux_label", "R, phi, Z", place), point[0], 1e-10);
    }
    /* On the axis, nu is 0.01 sin(3 phi). */
    EXPECT_NEAR(BOOZER(field, "phi", ((double[]){0, 0, 0.5 + 0.01 * sin(1.5)})), 0.5, 1e-6);
    cr_expect(isnan(value_at(field, "B", "R, phi, Z", (double[]){5.9, 1, 0})));
    EXPECT_NEAR(BOOZER(field, "minor_radius", (double[3]){0}), STELLARATOR_MINOR, 1e-4);
    gyro_field_release(field);
  }
  EXPECT_SILENCE();
}

/* Along a surface, B = B_0 (1 + 0.03 s - 0.16 sqrt(s) cos theta), and dV goes as (G + iota I)/B^2.
 */
Test(wout_files, the_sizes_are_those_of_the_torus_and_follow_the_scales) {
  stellarator_write(&(Stellarator){.axisymmetric = true}, "b.nc");
  double volume = 0, squares = 0;
  for (int i = 0; i < 1000; i++) {
    const double s = (i + 0.5) / 1000, mean = 1 + 0.03 * s, share = G_of(s) + iota_of(s) * I_of(s);
    squares += share, volume += share * mean / (4 * pow(mean * mean - 0.0256 * s, 1.5));
  }
  gyro_field *field = opened("field=b.nc field-scale=-3 size-scale=2");
  const double axis[3] = {0};
  EXPECT_NEAR(BOOZER(field, "minor_radius", axis), 1.6, 1e-8);
  EXPECT_NEAR(BOOZER(field, "volume", axis), 8 * 2 * M_PI * M_PI * 5 * 0.64, 1e-5);
  EXPECT_NEAR(BOOZER(field, "mean_field", axis), 3 * sqrt(squares / volume), 1e-5);
  EXPECT_NEAR(BOOZER(field, "axis_field", axis), 6, 1e-8);
  EXPECT_NEAR(BOOZER(field, "B_phi", axis), -6, 1e-8);
  gyro_field_release(field);
  EXPECT_SILENCE();
}

static void change(const char *array, size_t row, double value) {
  int file, variable;
  cr_assert(nc_open("w.nc", NC_WRITE, &file) == NC_NOERR &&
            nc_inq_varid(file, array, &variable) == NC_NOERR &&
            nc_put_var1_double(file, variable, (size_t[]){row, 3}, &value) == NC_NOERR &&
            nc_close(file) == NC_NOERR);
}

Test(wout_files, a_file_that_cannot_be_traced_is_refused) {
  const struct {
    const char *array;
    size_t row;
    double value;
    const char *cause;
  } wrong[] = {{"ns", 0, 5, "'ns' is 5, and must be from 7 to 2048"},
               {"ns", 0, 16, "'iotas' has 17 values where the other arrays call for 16"},
               {"nfp", 0, 2, "n = 3; m must be from 0 to 128"},
               {"xm_nyq", 9, 1e6, "it has the mode m = 1e+06"},
               {"lasym__logical__", 0, 1, "it has no array 'rmns', which a wout file must have"},
               {"lrfp__logical__", 0, 1, "labelled by the poloidal flux"},
               {"phi", 16, 0, "its toroidal flux, phi, is 0"},
               {"lmns", 2, INFINITY, "of 'lmns' is not a finite number"},
               {"bsubvmnc", 1, 30, "at s = 0.0312, Boozer's toroidal angle does not rise"}};
  SCOPED_TEXT bytes = {0};
  stellarator_write_wout(&(Stellarator){0}, "w.nc");
  cr_assert(file_read("w.nc", &bytes));
  for (int i = 0; i < COUNT_OF(wrong); i++) {
    cr_assert(file_write("w.nc", bytes.data, bytes.length));
    change(wrong[i].array, wrong[i].row, wrong[i].value);
    expect_error(GYRO_BAD_INPUT, STUDY, wrong[i].cause);
  }
  for (size_t length = bytes.length - 8; length > 200; length -= LESSER(length, 4999)) {
    cr_assert(file_write("w.nc", bytes.data, length));
    expect_error(GYRO_BAD_INPUT, STUDY, "truncated");
  }
  write_file("w.nc", "VMEC VERSION = 9.0\n");
  expect_error(GYRO_BAD_INPUT, STUDY, "text format");
  write_file("w.nc", "\x89HDF desc.equilibrium.Equilibrium");
  expect_error(GYRO_BAD_INPUT, STUDY, "VMECIO.save");

  cr_assert(file_write("w.nc", bytes.data, bytes.length));
  change("ier_flag", 0, 2), change("signgs", 0, 1);
  gyro_field_release(opened("field=w.nc"));
  expect_holds(notes_given(), "ier_flag = 2");
  expect_holds(notes_given(), "the drifts are reversed");
}
