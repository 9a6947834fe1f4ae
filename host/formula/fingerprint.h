/* A formula's value at a fixed pseudo-random point, modulo two 62-bit primes. Formulas that are
 * equal as rational functions of their variables and function calls have the same fingerprint,
 * however they are written. Different ones collide with a probability near 2^-120. */
#pragma once
#include "formula/graph.h"

Fingerprint fingerprint_number(double value);
Fingerprint fingerprint_sum(Fingerprint a, Fingerprint b);
Fingerprint fingerprint_product(Fingerprint a, Fingerprint b);
Fingerprint fingerprint_reciprocal(Fingerprint a);
/* For what has no algebra here: variables and function calls. */
Fingerprint fingerprint_opaque(uint64_t kind, Fingerprint a, Fingerprint b);
bool fingerprint_equal(Fingerprint a, Fingerprint b);
