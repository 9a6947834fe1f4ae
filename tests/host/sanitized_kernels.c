/* A kernel is compiled at run time, and so has no sanitizers unless its compiler is told.
 * Each instrumented kernel is hardly optimised, and must give the bits of the usual one. */
#include "compile/cpu_kernel.h"
#include "support/harness.h"

#include <stdlib.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
OPTIMISED_SUITE(sanitized_kernels);

/* With every diagnostic, and a last group that is not full. */
#define EIGHT                                                                                      \
  "system=figure-eight start=x=uniform(1.6,2.2) particles=37 steps=500 window=50 record-every=7 "  \
  "section=y stop=y>1.2 "

static void expect_clean(const char *run) {
  const gyro_results *plain = RUN("%s backend=cpu", run);
  cr_assert_eq(symlink(TESTS "/tools/quick-cc", "quick-cc"), 0);
  setenv("GYROMAP_CC", "./quick-cc -fsanitize=address,undefined -fno-sanitize-recover=all", 1);
  expect_same_bits(plain, RUN("%s backend=cpu lanes=%d", run, LESSER(2, cpu_widest_lanes())));
}

Test(sanitized_kernels, lorentz) { expect_clean(EIGHT "hbar=0.05,0.5"); }
Test(sanitized_kernels, midpoint) { expect_clean(EIGHT "method=midpoint dt=0.1,3"); }
Test(sanitized_kernels, rk8) { expect_clean(EIGHT "method=rk8 dt=0.1,3"); }
Test(sanitized_kernels, error_control) {
  expect_clean(
      "system=systems/ellipse.ini step-error=1e-6 start=e=grid(0.2,1,5) time=9 invariant=r "
      "window=5 section=y stop=x>1.9 record-at=linspace(-1,10,30)");
}
Test(sanitized_kernels, gauss) { expect_clean(EIGHT "method=gauss order=4 dt=0.1,3"); }
Test(sanitized_kernels, galerkin) { expect_clean(EIGHT "method=galerkin order=4 dt=0.1,3"); }

Test(sanitized_kernels, single_precision_with_a_table) {
  write_file("f.csv", "x,f\n-3,9\n-2,4\n-1,1\n0,0\n1,1\n2,4\n3,9\n");
  write_file("a.ini", "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2 + f(x)\n"
                      "[tables]\nf = f.csv, x\n[start]\np = 0\n");
  expect_clean("system=a.ini method=rk4 precision=single dt=0.1 steps=70 start=x=grid(0,3,5)");
}

Test(sanitized_kernels, fast_slow) {
  expect_clean("system=hidden-gravity hbar=0.1 start=q=uniform(0.5,1) particles=5 steps=200 "
               "window=50");
}

Test(sanitized_kernels, the_action_of_a_flow) {
  expect_clean(
      "system=dipole method=rk4 dt=0.1 steps=30 window=20 action=2 start=gyro_phase=grid(0,1,3)");
}

Test(sanitized_kernels, the_action_of_a_map) {
  expect_clean("system=figure-eight hbar=0.05 theta0=2.6,1,2 steps=30 window=20 invariant=action");
}

/* Some orbits leave the table. */
Test(sanitized_kernels, rk4_with_a_table) {
  write_file("well.csv", "x,V\n-3,4.5\n-2,2\n-1,0.5\n0,0\n1,0.5\n2,2\n3,4.5\n");
  write_file("well.ini", "[system]\ncoordinates = x, p\none_form = p, 0\n"
                         "hamiltonian = p^2/2 + V(x)\n[tables]\nV = well.csv, x\n"
                         "[start]\nx = 0\np = 1\n");
  expect_clean("system=well.ini method=rk4 dt=0.1 start=p=grid(1,4,7) steps=100");
}
#endif
