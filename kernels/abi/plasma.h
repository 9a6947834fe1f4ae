/* What the generated function plasma_at() gives, at a particle's state. */
#ifndef GYROMAP_PLASMA_LAYOUT_H
#define GYROMAP_PLASMA_LAYOUT_H

#define JOULES_PER_EV 1.602176634e-19

enum {
  PLASMA_MASS, /* of the particle */
  PLASMA_CHARGE,
  PLASMA_VELOCITY, /* its three components in the plasma's frame, along any orthogonal directions */
  PLASMA_PITCH = PLASMA_VELOCITY + 3,
  PLASMA_LABEL, /* the normalised flux, which is over 1 wherever there is no closed surface */
  PLASMA_COULOMB_LOG,
  PLASMA_PROFILES /* the density and then the temperature of each background */
};
/* Those of each profile: its value; the least that counts as 0, and not as negative; and whether it
 * falls to 0 at the edge. */
enum { PROFILE_VALUE, PROFILE_LEAST, PROFILE_VANISHES, PROFILE_WIDTH };

#endif
