/* The factors of --field-scale and --size-scale, by which a file's numbers are multiplied. */
#pragma once

typedef struct {
  double field; /* a negative one reverses B */
  double size;
} FieldScales;

/* `values` may be NULL. */
static inline void multiply_all(double *values, int count, double factor) {
  for (int i = 0; i < count && values; i++) values[i] *= factor;
}
