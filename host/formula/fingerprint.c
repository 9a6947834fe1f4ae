#include "formula/fingerprint.h"

#include <math.h>
#include <stdlib.h>
#include <xxhash.h>

static const uint64_t PRIMES[2] = {2915696333923769447U, 4219262503184953739U};

static uint64_t times(uint64_t a, uint64_t b, uint64_t prime) {
  return (uint64_t)((__uint128_t)a * b % prime);
}

static uint64_t raised(uint64_t base, uint64_t exponent, uint64_t prime) {
  uint64_t result = 1;
  for (; exponent; exponent >>= 1, base = times(base, base, prime))
    if (exponent & 1) result = times(result, base, prime);
  return result;
}

Fingerprint fingerprint_number(double value) {
  Fingerprint out = {{1, 1}};
  if (value == 1) return out;
  if (!isfinite(value)) return fingerprint_opaque(UINT64_MAX, out, out);
  int exponent;
  const uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(value), &exponent), 53);
  exponent -= 53;
  for (int i = 0; i < 2; i++) {
    const uint64_t prime = PRIMES[i], base = exponent < 0 ? (prime + 1) / 2 : 2;
    const uint64_t size = times(mantissa, raised(base, (uint64_t)abs(exponent), prime), prime);
    out.residue[i] = value < 0 ? prime - size : size;
  }
  return out;
}

Fingerprint fingerprint_sum(Fingerprint a, Fingerprint b) {
  for (int i = 0; i < 2; i++) a.residue[i] = (a.residue[i] + b.residue[i]) % PRIMES[i];
  return a;
}

Fingerprint fingerprint_product(Fingerprint a, Fingerprint b) {
  for (int i = 0; i < 2; i++) a.residue[i] = times(a.residue[i], b.residue[i], PRIMES[i]);
  return a;
}

Fingerprint fingerprint_reciprocal(Fingerprint a) {
  for (int i = 0; i < 2; i++) a.residue[i] = raised(a.residue[i], PRIMES[i] - 2, PRIMES[i]);
  return a;
}

Fingerprint fingerprint_opaque(uint64_t kind, Fingerprint a, Fingerprint b) {
  const uint64_t words[] = {kind, a.residue[0], a.residue[1], b.residue[0], b.residue[1]};
  const XXH128_hash_t hash = XXH3_128bits(words, sizeof words);
  return (Fingerprint){{hash.low64 % PRIMES[0], hash.high64 % PRIMES[1]}};
}

bool fingerprint_equal(Fingerprint a, Fingerprint b) {
  return a.residue[0] == b.residue[0] && a.residue[1] == b.residue[1];
}
