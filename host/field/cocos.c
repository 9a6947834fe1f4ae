#include "field/cocos.h"

#include <math.h>

static const double MU0 = 4e-7 * M_PI;
/* Files meet Ampere's law and their own q to a few percent. The two units differ by 2 pi. */
static const double LOOSEST_FIT = 1.5;
static const double EDGE_LEVEL = 0.99;

/* What a unit of flux adds to the COCOS, or -1 if it is neither. */
static int tens_of(double unit) {
  if (fabs(log(unit)) < log(LOOSEST_FIT)) return 0;
  return fabs(log(unit / (2 * M_PI))) < log(LOOSEST_FIT) ? 10 : -1;
}

gyro_status cocos_settle(const Flux *flux, const Notes *notes, int *cocos, CocosSource *source) {
  const Geqdsk *f = flux->file;
  const int middle = f->R.nodes / 2;
  const double q = f->q[middle], F = f->fpol[middle];
  const double by_current = flux_loop(flux, EDGE_LEVEL).ampere / (MU0 * fabs(f->current)),
               by_q = 2 * M_PI * fabs(q / F) / flux_loop(flux, middle / (f->R.nodes - 1.0)).safety;
  const int tens = GREATER(tens_of(by_current), tens_of(by_q));
  const bool agree = tens >= 0 && tens_of(by_current) + tens_of(by_q) != 10;
  const bool with_current = (flux->sibry - flux->simag) * f->current > 0,
             q_positive = !(q * f->current * F < 0);
  const int found = tens + (with_current ? (q_positive ? 1 : 5) : (q_positive ? 7 : 3));
  *source = COCOS_GIVEN;
  if (*cocos) {
    if (agree && tens != *cocos / 10 * 10)
      WARN(notes,
           "--cocos %d is taken, but the current and q say that psi is in %s, so the poloidal "
           "field is off by 2 pi",
           *cocos, tens ? "Wb" : "Wb/rad");
    if (f->current != 0 && cocos_poloidal_sign(*cocos) != (with_current ? 1 : -1))
      WARN(notes,
           "--cocos %d is taken, but under it psi runs against the sign of the file's current",
           *cocos);
    return GYRO_OK;
  }
  /* The sign of q does not enter B, and some codes write its size. */
  const int stated = is_cocos(f->stated_cocos) ? f->stated_cocos : 0;
  const bool allowed =
      stated && (tens_of(by_current) == stated / 10 * 10 || tens_of(by_q) == stated / 10 * 10) &&
      (f->current == 0 || cocos_poloidal_sign(stated) == (with_current ? 1 : -1));
  *source = allowed ? COCOS_STATED : COCOS_INFERRED;
  if (allowed) {
    if (!agree)
      WARN(notes,
           "the current and q differ on the unit of psi, so that of the first line is taken");
    *cocos = stated;
    return GYRO_OK;
  }
  if (stated)
    WARN(notes, "the file's first line names COCOS %d, which its numbers do not allow", stated);
  if (f->current == 0)
    return REFUSE(
        "the current is 0, so the direction of the poloidal field is not known; give --cocos");
  if (!agree)
    return REFUSE("psi must be in Wb/rad or in Wb, which is 1 or 6.28 of those, but the current "
                  "gives %.3g and q gives %.3g; mend the file, or give --cocos",
                  by_current, by_q);
  if (tens_of(by_current) < 0 || (tens_of(by_q) < 0 && q != 0))
    WARN(notes, "the file's %s does not match its psi, so the unit of psi is taken from %s alone",
         tens_of(by_q) < 0 ? "q" : "current", tens_of(by_q) < 0 ? "the current" : "q");
  *cocos = found;
  return GYRO_OK;
}
