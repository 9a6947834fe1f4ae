/* A user's own system on a field, as it is exported and then edited. */
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(own_fields);

static const char STUDY[] = "field=g time=2e-5 start=psi_n=0.95 particles=8";

static const gyro_results *export_system(void) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1, .no_limiter = true}));
  const gyro_results *r = RUN("system=guiding-centre species=deuteron %s", STUDY);
  write_file("own.ini", gyro_results_attribute(r, "system"));
  return r;
}

static void write_edited(const char *text, const char *old, const char *new) {
  const char *at = strstr(text, old);
  cr_assert(at);
  write_file("own.ini", TEXT("%.*s%s%s", (int)(at - text), text, new, at + strlen(old)));
}

Test(own_fields, an_exported_system_keeps_the_wall_the_starts_and_the_step) {
  const gyro_results *built_in = export_system();
  cr_assert_gt(SUMMARY(built_in, "stopped", 0), 0);
  expect_same_bits(RUN("system=own.ini %s output=a.h5", STUDY), built_in);
  cr_expect_gt(SUMMARY(resume("a.h5", "time=4e-5"), "loss", 0), 0);

  write_file("g", tokamak_text(&(Tokamak){.cocos = 11, .reversed_current = true}));
  const char *other = TEXT("%s species=proton size-scale=8", STUDY);
  expect_same_bits(RUN("system=own.ini %s", other), RUN("system=guiding-centre %s", other));
  expect_holds(notes_given(), "are taken from --field");
}

Test(own_fields, an_edit_can_add_a_table_of_its_own) {
  write_edited(gyro_results_attribute(export_system(), "system"), "[tables]\n",
               "[tables]\nvolts = volts.csv, level\n");
  write_file("volts.csv", "level,volts\n-1,1e4\n0,0\n1,1e4\n2,4e4\n3,9e4\n4,16e4\n");
  const gyro_results *own = RUN("system=own.ini electric-potential=volts(psi_n) %s", STUDY),
                     *wanted = RUN(
                         "system=guiding-centre species=deuteron electric-potential=1e4*psi_n^2 %s",
                         STUDY);
  for (int i = 0; i < 8; i++)
    EXPECT_NEAR(PARTICLE(own, "phi", i), PARTICLE(wanted, "phi", i), 1e-9);
}

Test(own_fields, a_system_that_does_not_fit_its_field_is_named) {
  const char *text = gyro_results_attribute(export_system(), "system"),
             *study = TEXT("system=own.ini %s", STUDY);
  expect_error(GYRO_BAD_INPUT, "system=own.ini steps=1", "give --field, with a G-EQDSK file");
  write_edited(text, "electric_potential = 0", "electric_potential = 100*\n  psi_n");
  expect_holds(notes_of(study), "psi_n is that of the start");
  expect_error(GYRO_BAD_INPUT, TEXT("%s electric-potential=R start=x=1", study), "'x' is neither");
  write_edited(text, " + charge*electric_potential", "");
  expect_error(GYRO_BAD_INPUT, TEXT("%s electric-potential=R", study), "use no definition");
  write_edited(text, "flux = field, R, Z", "flux = field, R, periodic Z");
  expect_error(GYRO_BAD_INPUT, study, "has other axes");
  write_edited(text, "wall = field, polygon R, Z", "");
  expect_holds(notes_of(study), "no particle is lost at the wall");
  stellarator_write(&(Stellarator){0}, "g");
  expect_error(GYRO_BAD_INPUT, study, "comes from a G-EQDSK file");
}
