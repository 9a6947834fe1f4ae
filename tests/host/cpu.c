/* The CPU back end: widths, threads, its random stream, the compiler and the cache. */
#include "base/files.h"
#include "compile/cpu_kernel.h"
#include "support/harness.h"

#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

OPTIMISED_SUITE(cpu);

static void expect_same_everywhere(const char *run) {
  const gyro_results *widest = RUN("%s backend=cpu", run);
  expect_same_bits(widest, RUN("%s backend=cpu threads=2", run));
  for (int lanes = 1; lanes < cpu_widest_lanes(); lanes *= 2)
    expect_same_bits(widest, RUN("%s backend=cpu lanes=%d", run, lanes));
}

Test(cpu, same_bits_at_every_width_and_thread_count) {
  expect_same_everywhere(
      "system=figure-eight hbar=0.05,0.3,0.5 theta0=0.5 start=x=uniform(1.6,2.2) particles=37 "
      "steps=2000 window=50 on-breakdown=stop record-every=7 section=y");
}

Test(cpu, same_bits_at_every_width_with_transcendental_functions) {
  expect_same_everywhere("system=systems/wavy.ini hbar=0.1,0.6 start=x=uniform(0,3) "
                         "start=y=normal(0,1) particles=21 steps=300 window=50");
}

Test(cpu, same_bits_at_every_width_with_pivoting) {
  expect_same_everywhere("system=hidden-gravity method=midpoint dt=0.1,100 start=q=uniform(0.5,1) "
                         "particles=11 steps=50");
}

Test(cpu, same_bits_at_every_width_under_error_control) {
  expect_same_everywhere(
      "system=systems/ellipse.ini step-error=1e-6 start=e=grid(0.2,1,37) time=40");
}

#define QUICK "system=systems/circle.ini method=rk4 dt=0.1 steps=10 lanes=1 backend=cpu"

Test(cpu, the_cache_spares_the_compiler_and_survives_damage) {
  setenv("GYROMAP_CACHE", "cache", 1);
  const gyro_results *first = RUN(QUICK);
  const char *path = arena_copy(&scratch, getenv("PATH"));
  setenv("PATH", "/nowhere", 1);
  expect_same_bits(first, RUN(QUICK));

  glob_t entries;
  cr_assert(glob("cache/*", 0, NULL, &entries) == 0 && entries.gl_pathc == 1);
  cr_assert_eq(truncate(entries.gl_pathv[0], 5000), 0);
  globfree(&entries);
  expect_error(GYRO_FAILED, QUICK, "install gcc, or name a compiler in GYROMAP_CC");
  setenv("PATH", path, 1);
  expect_same_bits(first, RUN(QUICK));
  cr_expect_str_empty(notes_given());

  chmod("cache", 0777);
  expect_same_bits(first, RUN(QUICK));
  expect_holds(notes_given(), "anyone may write to it");
  write_file("file", "");
  setenv("GYROMAP_CACHE", "file/cache", 1);
  expect_same_bits(first, RUN(QUICK));
  expect_holds(notes_given(), "Not a directory");
}
