/* Equilibrium files as codes write them, and those that must be refused. */
#include "base/files.h"
#include "support/equilibria.h"
#include "support/harness.h"

#include <stdlib.h>

SUITE(field_files);

static const char STUDY[] = "system=guiding-centre species=deuteron field=g steps=1";

static const char *described(const char *text) {
  if (text) write_file("g", text);
  char *description;
  cr_assert_eq(gyro_describe_field(study_of("field=g"), &description), GYRO_OK, "%s", gyro_error());
  const char *kept = TEXT("%s", description);
  free(description);
  return kept;
}

static char *replaced(const char *text, const char *old, const char *new) {
  SCOPED_TEXT result = {0};
  cr_assert(strstr(text, old));
  for (const char *at; (at = strstr(text, old)); text = at + strlen(old))
    text_add(&result, "%.*s%s", (int)(at - text), text, new);
  return TEXT("%s%s", result.data, text);
}

/* With another text in the place of one number, counted from the start of the second line. */
static char *with_number(const char *text, int index, const char *number) {
  char *copy = TEXT("%s", text), *at = strchr(copy, '\n') + 1;
  while (index--) at += 16 + (at[16] == '\n');
  memcpy(at, TEXT("%16s", number), 16);
  return copy;
}

Test(field_files, a_description_has_the_axis_and_the_field) {
  const char *text = described(tokamak_text(&(Tokamak){.cocos = 13, .reversed_field = true}));
  expect_holds(text, "COCOS: 13, inferred");
  expect_holds(text, "R = 1.70000 m");
  expect_holds(text, "|B| on the axis: 2.1000 T");
  expect_holds(text, "the field runs clockwise");
  expect_holds(text, "A anticlockwise");
  stellarator_write(&(Stellarator){0}, "g");
  text = described(NULL);
  expect_holds(text, "psi0: -0.640000");
  expect_holds(text, "iota at s = 0.5: 0.7000");
  expect_holds(text, TEXT("zeta = 0.5: %.4f T",
                          stellarator_strength(&(Stellarator){0}, (double[]){0.5, 1, 0.5})));
}

Test(field_files, every_way_of_writing_gives_the_same_field) {
  const char *plain = tokamak_text(&(Tokamak){.cocos = 3}), *body = strchr(plain, '\n');
  const char *wanted = described(plain);
  const char *forms[] = {
      TEXT("33 41%s", body),
      replaced(plain, "\n", "\r\n"),
      replaced(plain, "E+", "D+"),
      replaced(replaced(plain, "0\n 0.", "0 0."), " 0.0", "+0.0"),
      TEXT("%s&OUT1\n ishot = 1\n/\n", plain),
      with_number(with_number(plain, 7, "0.5"), 8, "0.3"),
      with_number(plain, 20 + 33, "0.100000000-100"),
  };
  for (int i = 0; i < COUNT_OF(forms); i++) cr_expect_str_eq(described(forms[i]), wanted, "%d", i);
  EXPECT_SILENCE();
}

Test(field_files, a_file_that_is_cut_anywhere_is_refused) {
  const char *text = tokamak_text(&(Tokamak){.cocos = 1});
  for (size_t length = strlen(text) - 2; length > 1000; length -= 997) {
    cr_assert(file_write("g", text, length));
    expect_error(GYRO_BAD_INPUT, STUDY, "truncated");
  }
  SCOPED_TEXT bytes = {0};
  stellarator_write(&(Stellarator){0}, "g");
  cr_assert(file_read("g", &bytes));
  for (size_t length = bytes.length - 8; length > 200; length -= 197) {
    cr_assert(file_write("g", bytes.data, length));
    expect_error(GYRO_BAD_INPUT, STUDY, "truncated");
  }
}

Test(field_files, a_geqdsk_file_that_contradicts_itself_is_refused) {
  const char *text = tokamak_text(&(Tokamak){.cocos = 1});
  const char *wrong[][2] = {
      {"", "is empty"},
      {"R,Z,psi\n1,0,2\n", "neither a netCDF file nor G-EQDSK"},
      {replaced(text, "  33  41", "  339999"), "each must be from 6 to 2049"},
      {replaced(text, "  33  41", "  33  40"), "do not match the arrays"},
      {with_number(text, 500, "NAN"), "of psi, 'NAN', is not a finite number"},
      {with_number(text, 0, "-1.6"), "each must rise"},
      {with_number(text, 5, "9.0"), "is outside the grid"},
      {with_number(text, 5, "2.0"), "no extremum near the stated axis"},
      {with_number(with_number(text, 7, "0.4"), 11, "0.4"), "do not match psi"},
      {with_number(text, 10, "0.0"), "the current is 0"},
      {with_number(text, 20, "0.0"), "no toroidal field"},
  };
  for (int i = 0; i < COUNT_OF(wrong); i++) {
    write_file("g", wrong[i][0]);
    expect_error(GYRO_BAD_INPUT, STUDY, wrong[i][1]);
  }
}

Test(field_files, a_cocos_that_the_numbers_contradict_is_warned_about) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 11}));
  expect_holds(notes_of(TEXT("%s cocos=1", STUDY)), "off by 2 pi");
  expect_holds(notes_of(TEXT("%s cocos=13", STUDY)), "against the sign of the file's current");
  expect_error(GYRO_BAD_INPUT, TEXT("%s cocos=9", STUDY), "a COCOS is from 1 to 8");
}

Test(field_files, a_boozer_file_that_cannot_be_traced_is_refused) {
  const struct {
    Stellarator file;
    const char *cause;
  } wrong[] = {{{.no_flux = true}, "its toroidal flux, phi_b, is 0"},
               {{.few_surfaces = true}, "it has 4 of the 16 surfaces"},
               {{.not_finite = true}, "value 8 of 'bmnc_b' is not a finite number"}};
  for (int i = 0; i < COUNT_OF(wrong); i++) {
    stellarator_write(&wrong[i].file, "g");
    expect_error(GYRO_BAD_INPUT, STUDY, wrong[i].cause);
  }
}

Test(field_files, starts_that_leave_a_gap_or_mislead_are_named) {
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  expect_error(GYRO_BAD_INPUT, TEXT("%s start=R=1.8", STUDY), "give both R and Z");
  expect_error(GYRO_BAD_INPUT, TEXT("%s start=mu=1e-15", STUDY), "with mu, give vpar too");
  expect_error(GYRO_BAD_INPUT, "system=guiding-centre steps=1", "--field");
  expect_holds(notes_of(TEXT("%s section=phi start=pitch=-1", STUDY)),
               "no orbit crossed a section in the direction");
  expect_holds(notes_of(TEXT("%s stop=psi_n>0.9", STUDY)), "psi_n_now follows the orbit");
  expect_holds(notes_of(TEXT("%s param=kinetic_energy=1e8", STUDY)), "not relativistic");
}
