/* What a look-up in a table loads from a GPU's memory, as the stand-in counts it. */
#include "standin/standin.h"
#include "support/harness.h"
#include "table/tables.h"

OPTIMISED_SUITE(lookups);

/* The header is 16 doubles, of which a table of one axis needs five. */
enum { HEADER_SECTORS = 4, HEADER_LOADS = TABLE_HEADER };

/* Particles drift through a table of noise, in which every coefficient matters to the bits. */
static PtxCounts count_lookups(int axes, const int64_t *nodes, const char *precision) {
  const char *arguments[] = {"x", "x, y", "x, y, k"};
  write_file("a.ini", TEXT("[system]\ncoordinates = x, y\none_form = y, 0\n"
                           "hamiltonian = x + y + 1e-4*f(%s)\n[parameters]\nk = 0\n"
                           "[tables]\nf = f.csv, %s\n[start]\nx = 0\ny = 0\n",
                           arguments[axes - 1], arguments[axes - 1]));
  int64_t count = 1;
  for (int axis = 0; axis < axes; axis++) count *= nodes[axis];
  double *values = NEW(&scratch, double, count);
  for (int64_t i = 0; i < count; i++) values[i] = (double)(i * i % 1009) / 1009;
  const gyro_results *results[2];
  for (int on_gpu = 0; on_gpu < 2; on_gpu++) {
    gyro_study *study =
        study_of(TEXT("system=a.ini method=rk4 dt=0.002 steps=17 particles=200 "
                      "start=x=uniform(-0.9,0.9) start=y=uniform(-0.9,0.9) "
                      "start=k=uniform(-1,1) precision=%s backend=cpu output=a.h5 force=yes",
                      precision));
    cr_assert_eq(
        gyro_study_set_table(study, "f", axes, nodes, (double[]){-1, 1, -1, 1, -1, 1}, values),
        GYRO_OK);
    run_study(study);
    standin_reset(); /* no audit is due in these steps */
    results[on_gpu] = resume("a.h5", on_gpu ? "backend=cuda steps=21" : "backend=cpu steps=21");
  }
  expect_same_bits(results[0], results[1]);
  cr_expect_eq(SUMMARY(results[1], "finished", 0), 200);
  const PtxCounts c = standin.advancing;
  cr_assert_geq(c.lookups, 200 * 4 * 4);
  cr_expect_eq(c.lookup_plain_loads, 0);
  cr_log_info("%d axes of %d nodes: %.1f loads, %.1f sectors", axes, (int)count,
              c.lookup_loads / c.lookups, c.lookup_sectors / c.lookups);
  return (PtxCounts){.lookup_loads = c.lookup_loads / c.lookups,
                     .lookup_sectors = c.lookup_sectors / c.lookups};
}

/* A plane is 288 bytes that begin at a sector's start or middle, so it lies in 9 or 10 sectors. */
Test(lookups, strips_are_read_in_pairs_and_a_plane_lies_together) {
  const double coefficients[] = {6, 36, 216}, sectors[] = {2, 9.5, 57};
  for (int axes = 1; axes <= MOST_AXES; axes++) {
    const PtxCounts c = count_lookups(axes, (int64_t[]){20, 20, 20}, "double");
    cr_expect_leq(c.lookup_loads, coefficients[axes - 1] / 2 + HEADER_LOADS);
    cr_expect_geq(c.lookup_sectors, sectors[axes - 1]);
    cr_expect_leq(c.lookup_sectors, sectors[axes - 1] + HEADER_SECTORS + 0.5);
  }
}

/* A row of floats is one sector and two loads. The header has five numbers for each axis, and
 * takes three more loads. As it is stored, a table of three axes takes 85 sectors. */
Test(lookups, in_single_precision_each_row_is_a_sector) {
  const double rows[] = {1, 6, 36};
  for (int axes = 1; axes <= MOST_AXES; axes++) {
    const PtxCounts c = count_lookups(axes, (int64_t[]){20, 20, 20}, "single");
    cr_expect_leq(c.lookup_loads, 2 * rows[axes - 1] + 3 + 5 * axes);
    cr_expect_geq(c.lookup_sectors, rows[axes - 1]);
    cr_expect_leq(c.lookup_sectors, rows[axes - 1] + HEADER_SECTORS);
  }
}

/* A row is 48 bytes, which lie in three sectors from one place of four, and otherwise in two. The
 * stand-in aligns an array's end, so this one's length is of whole sectors. */
Test(lookups, a_table_too_large_for_strips_is_read_as_it_is_stored) {
  _Static_assert(160 * 161 * 165 > MOST_IN_STRIPS, "it is too small");
  const PtxCounts c = count_lookups(3, (int64_t[]){156, 157, 161}, "double");
  EXPECT_NEAR(c.lookup_sectors, 36 * 2.25 + HEADER_SECTORS, 0.5);
}

Test(lookups, each_stage_of_rk8_looks_up_once_for_all_tables_on_the_same_nodes) {
  write_file("f.csv", "x,f,g\n-3,9,0\n-2,4,1\n-1,1,0\n0,0,1\n1,1,0\n2,4,1\n");
  write_file("a.ini", "[system]\ncoordinates = x, y\none_form = y, 0\n"
                      "hamiltonian = y^2 + f(x) + g(x)/9\n[tables]\nf = f.csv, x\ng = f.csv, x\n");
  RUN("system=a.ini method=rk8 dt=0.01 start=x=0.5 start=y=0 backend=cpu steps=1100 output=a.h5");
  standin_reset();
  resume("a.h5", "backend=cuda steps=1200");
  EXPECT_NEAR(standin.advancing.lookups / 100, 12, 0.1);
}
