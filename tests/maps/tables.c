/* Tables in formulas, against the functions that they were sampled from. */
#include "compile/cpu_kernel.h"
#include "support/harness.h"

#include <unistd.h>

SUITE(tables);

typedef double Function(double x, double y, double z);
static double quintic(double x, double y, double z) {
  return 2 + x * x / 2 + 0.1 * pow(x, 5) + y * y * (0.5 + 0.01 * pow(x * y, 3)) +
         0.02 * x * y * pow(z, 5);
}
#define QUINTIC(x, y, z)                                                                           \
  "(2 + " x "^2/2 + 0.1*" x "^5 + " y "^2*(0.5 + 0.01*(" x "*" y ")^3) + 0.02*" x "*" y "*" z "^5" \
  ")"
static double wave(double x, double y, double z) { return exp(sin(x)) * (1 + y * y) * cos(z); }

/* With the first axis fastest, which is not how it is stored. The file's first letter names it. */
static void write_table(const char *path, Function *f, double low, double high,
                        const int nodes[3]) {
  SCOPED_TEXT text = {0};
  text_add(&text, "z,unused,y,x,%c\n", path[0]);
  for (int i = 0; i < nodes[0] * nodes[1] * nodes[2]; i++) {
    double at[3];
    for (int axis = 0, rest = i; axis < 3; rest /= nodes[axis++])
      at[axis] =
          nodes[axis] > 1 ? low + (high - low) * (rest % nodes[axis]) / (nodes[axis] - 1) : 0;
    text_add(&text, "%.17g,1,%.17g,%.17g,%.17g\n", at[2], at[1], at[0], f(at[0], at[1], at[2]));
  }
  write_file(path, text.data);
}

static void write_system(const char *path, const char *table, const char *hamiltonian,
                         const char *more) {
  write_file(
      path,
      TEXT(
          "[system]\ncoordinates = x, y\none_form = y, 0\nhamiltonian = %s\n[parameters]\nk = 0.7\n"
          "[start]\nx = 0.5\ny = 0.2\n[tables]\nf = %s\n%s",
          hamiltonian, table, more));
}

Test(tables, a_quintic_and_its_derivatives_are_kept) {
  write_table("f.csv", quintic, -1, 1, (int[]){6, 7, 9});
  const char *by[] = {"x", "y", "k", "x, y, k", "x, 5", "x, 3, y, 3", "y, 6", "k, 2, x"};
  SCOPED_TEXT seen = {0};
  text_add(&seen, "[definitions]\nmiss = f(x, y, k) - " QUINTIC(
                      "x", "y", "k") "\n[observables]\nm = miss\n"
                                     "fixed = f(k, -1, 1) - " QUINTIC("k", "(-1)", "1") "\n");
  for (int i = 0; i < COUNT_OF(by); i++) text_add(&seen, "m%d = diff(miss, %s)\n", i, by[i]);
  write_system("a.ini", "f.csv, x, y, z", "y", seen.data);
  const gyro_results *r =
      RUN("system=a.ini method=rk4 dt=1 steps=0 record-every=1 particles=5 start=x=grid(-1,1,3) "
          "start=y=uniform(-1,1) start=k=f(x,y,0)-2.5");
  for (int row = 0; row < 15; row++) {
    EXPECT_NEAR(cell(r, "trajectory", "m", row), 0, 1e-14);
    EXPECT_NEAR(cell(r, "trajectory", "fixed", row), 0, 1e-14);
    EXPECT_NEAR(cell(r, "starts", "k", row),
                quintic(cell(r, "starts", "x", row), cell(r, "starts", "y", row), 0) - 2.5, 1e-14);
    for (int i = 0; i < COUNT_OF(by); i++)
      EXPECT_NEAR(cell(r, "trajectory", TEXT("m%d", i), row), 0, 1e-9);
  }
}

Test(tables, a_periodic_table_is_of_sixth_order_in_every_turn) {
  write_system("a.ini", "f.csv, periodic x, y, periodic z", "y",
               "[observables]\nmiss = f(x, y, k) - exp(sin(x))*(1 + y^2)*cos(k)\n");
  double errors[2] = {0};
  for (int fine = 0; fine < 2; fine++) {
    write_table("f.csv", wave, -M_PI, M_PI, (int[]){1 + (24 << fine), 6, 1 + (12 << fine)});
    const gyro_results *r = RUN("system=a.ini method=rk4 dt=1 steps=0 record-every=1 particles=300 "
                                "start=x=uniform(-20,20) start=k=uniform(-20,20)");
    for (int row = 0; row < 300; row++)
      errors[fine] = fmax(errors[fine], fabs(cell(r, "trajectory", "miss", row)));
  }
  cr_expect(errors[1] < 1e-7 && errors[0] > 50 * errors[1], "%g, %g", errors[0], errors[1]);
}

Test(tables, every_method_follows_the_orbit_of_the_formula) {
  write_table("f.csv", quintic, -1, 1, (int[]){21, 16, 1});
  write_system("table.ini", "f.csv, x, y", "f(x, y)", "");
  write_system("formula.ini", "f.csv, x, y", QUINTIC("x", "y", "0"), "");
  const char *methods[] = {"lorentz", "galerkin", "gauss", "rk8"};
  for (int m = 0; m < COUNT_OF(methods); m++) {
    const char *study =
        TEXT("method=%s dt=0.1 steps=50 start=scale_x=1 start=scale_y=1", methods[m]);
    if (m > 1) study = TEXT("method=%s dt=0.1 steps=50", methods[m]);
    const gyro_results *r = RUN("system=table.ini %s", study),
                       *wanted = RUN("system=formula.ini %s", study);
    cr_expect_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
    EXPECT_NEAR(PARTICLE(r, "x", 0), PARTICLE(wanted, "x", 0), 1e-12);
    EXPECT_NEAR(PARTICLE(r, "y", 0), PARTICLE(wanted, "y", 0), 1e-12);
  }
  EXPECT_SILENCE();
}

Test(tables, the_bits_depend_on_no_back_end_width_or_restart_without_the_file) {
  write_table("f.csv", quintic, -1, 1, (int[]){9, 8, 7});
  write_system("a.ini", "f.csv, x, y, z", "f(x, y, k)", "");
  const char *study = "system=a.ini method=rk4 dt=0.1 start=x=grid(0.1,0.6,9)";
  const gyro_results *whole = RUN("%s steps=40 backend=cpu lanes=1", study);
  RUN("%s steps=17 output=part.h5", study);
  unlink("f.csv");
  expect_same_bits(resume("part.h5", "steps=40"), whole);
}

Test(tables, each_number_of_axes_has_the_same_bits_at_every_width) {
  write_table("f.csv", quintic, -1, 1, (int[]){9, 7, 8});
  write_table("g.csv", quintic, -1, 1, (int[]){7, 10, 1});
  write_table("h.csv", quintic, -1, 1, (int[]){11, 1, 1});
  write_system("a.ini", "f.csv, x, y, z", "f(x, y, k) + diff(g(y, x), x)/9 + h(y)",
               "g = g.csv, x, y\nh = h.csv, x\n");
  const char *study = "system=a.ini method=rk4 dt=0.1 steps=5 "
                      "start=x=uniform(-0.5,0.5) start=k=grid(-1,1,19)";
  const gyro_results *wanted = RUN("%s", study);
  cr_assert_eq(SUMMARY(wanted, "finished", 0), 19);
  for (int lanes = 1; lanes < cpu_widest_lanes(); lanes *= 2)
    expect_same_bits(RUN("%s backend=cpu lanes=%d", study, lanes), wanted);
}

static void set_quintic(gyro_study *study, const char *name, double factor, const double *z) {
  const double even[] = {-1, -0.6, -0.2, 0.2, 0.6, 1};
  double places[6 + 6 + 9], values[6 * 6 * 9];
  for (int i = 0; i < COUNT_OF(places); i++) places[i] = i < 12 ? even[i % 6] : z[i - 12];
  for (int i = 0; i < COUNT_OF(values); i++)
    values[i] = factor * quintic(even[i / 54], even[i / 9 % 6], z[i % 9]);
  cr_assert_eq(gyro_study_set_table_on_nodes(study, name, 3, (int64_t[]){6, 6, 9}, places, values),
               GYRO_OK);
}

Test(tables, tables_at_one_point_share_a_stencil_only_if_their_nodes_are_the_same) {
  const double even[] = {-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1},
               wider[] = {-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2},
               uneven[] = {-1, -0.9, -0.6, -0.2, 0, 0.1, 0.5, 0.6, 1},
               other[] = {-1, -0.9, -0.6, -0.2, 0, 0.3, 0.5, 0.6, 1};
  const double *axes[] = {even, uneven, wider, even, other, uneven};
  const char *by[] = {"x", "k, 2", "y", "k, y, x", "k", "x"};
  SCOPED_TEXT more = {0};
  for (int i = 0; i < COUNT_OF(axes); i++) text_add(&more, "f%d = none.csv, x, y, z\n", i);
  text_add(&more, "[observables]\n");
  for (int i = 0; i < COUNT_OF(axes); i++)
    text_add(&more, "m%d = diff(f%d(x, y, k)/%d - " QUINTIC("x", "y", "k") ", %s)\n", i, i, i + 1,
             by[i]);
  write_table("f.csv", quintic, -1, 1, (int[]){6, 1, 1});
  write_system("a.ini", "f.csv, x", "y", more.data);
  gyro_study *study = study_of("system=a.ini method=rk4 dt=1 steps=0 record-every=1 "
                               "start=x=uniform(-1,1) start=y=uniform(-1,1) start=k=grid(-1,1,21)");
  for (int i = 0; i < COUNT_OF(axes); i++) set_quintic(study, TEXT("f%d", i), i + 1, axes[i]);
  const gyro_results *r = run_study(study);
  for (int row = 0; row < 21; row++)
    for (int i = 0; i < COUNT_OF(axes); i++)
      EXPECT_NEAR(cell(r, "trajectory", TEXT("m%d", i), row), 0, 1e-11);
}

Test(tables, beyond_its_ends_a_table_has_no_value) {
  write_table("f.csv", quintic, -1, 1, (int[]){8, 1, 1});
  write_system("a.ini", "f.csv, x", "y^2/2 + f(x)", "");
  const char *study = "system=a.ini method=rk4 dt=0.1 steps=40 start=y=3";
  expect_holds(notes_of(study), "'hamiltonian' (a.ini:4) has no finite value");
  cr_expect_eq(PARTICLE(RUN("%s", study), "status", 0), GYRO_NON_FINITE);
}

Test(tables, mistakes_are_refused) {
  const char *six = "x,f\n0,0\n1,1\n2,4\n3,9\n4,16\n5,25\n";
  const char *wrong[][4] = {
      {"f.csv", "f(x)", six, "a.ini:11:5: expected a file and its axes"},
      {"f.csv, x, y, z, w", "f(x)", six, "a.ini:11:21: a table has at most 3 axes"},
      {"f.csv, x", "f(x, y)", six, "a.ini:4:15: the table 'f' takes 1 argument, not 2"},
      {"f.csv, x", "f", six, "f needs '('"},
      {"g.csv, x", "f(x)", six, "a.ini:11: cannot read"},
      {"f.csv, x, y", "f(x, y)", six, "has no column 'y'"},
      {"f.csv, periodic x", "f(x)", six, "give both ends of the period"},
      {"f.csv, x", "f(x)", "x,f\n0,0\n1,1\n", "takes 2 values"},
      {"f.csv, x", "f(x)", TEXT("%s5,26\n", six), "7 rows for a grid of 6 nodes"},
      {"f.csv, x", "f(x)", TEXT("%s6,nan\n", six), "not a finite number"}};
  for (int i = 0; i < COUNT_OF(wrong); i++) {
    write_system("a.ini", wrong[i][0], wrong[i][1], "");
    write_file("f.csv", wrong[i][2]);
    expect_error(GYRO_BAD_INPUT, "system=a.ini dt=0.1 steps=1", wrong[i][3]);
  }
}

Test(tables, rounding_in_a_flat_table_s_slope_is_no_break_of_a_period) {
  SCOPED_TEXT text = {0};
  text_add(&text, "x,f\n");
  for (int i = 0; i <= 8; i++) text_add(&text, "%.17g,0.7\n", i * M_PI / 4);
  write_file("f.csv", text.data);
  write_system("a.ini", "f.csv, periodic x", "y^2/2 + f(x)", "[periodic]\nx = 2*pi\n");
  EXPECT_NEAR(PARTICLE(RUN("system=a.ini method=rk4 dt=0.1 steps=9"), "y", 0), 0.2, 1e-14);
}
