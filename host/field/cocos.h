/* The conventions of O. Sauter and S. Yu. Medvedev, Comput. Phys. Commun. 184, 293 (2013). In a
 * file's own phi, B = F grad phi + poloidal_sign grad phi x grad psi / flux_unit. */
#pragma once
#include "field/flux.h"

static inline bool is_cocos(int number) {
  return number > 0 && number < 19 && number % 10 > 0 && number % 10 < 9;
}
static inline double cocos_flux_unit(int cocos) { return cocos > 10 ? 6.283185307179586 : 1; }
static inline double cocos_poloidal_sign(int cocos) { return (cocos % 10 - 1) / 2 % 2 ? -1 : 1; }
/* 1 where phi runs anticlockwise, seen from above. */
static inline double cocos_toroidal_sign(int cocos) { return cocos % 2 ? 1 : -1; }

typedef enum { COCOS_GIVEN, COCOS_STATED, COCOS_INFERRED } CocosSource;

/* Sets *cocos, if it is 0, to the one that the file states and its numbers allow, or else to the
 * odd one that they give. Otherwise warns if they contradict it. */
gyro_status cocos_settle(const Flux *flux, const Notes *notes, int *cocos, CocosSource *source);
