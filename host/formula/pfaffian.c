#include "formula/pfaffian.h"

enum { SLOT_BITS = 16, MOST_MINORS = 1 << (SLOT_BITS - 1) };

typedef struct {
  uint64_t rows; /* a bit for each; 0 in an empty slot */
  Expr value;
} Minor;

typedef struct {
  const Space *space;
  const Expr *matrix;
  uint64_t partners[MOST_SKEW_ROWS]; /* the columns in which a row is not 0 */
  Minor *minors;
  int count;
} Expander;

static uint64_t bit(int row) { return (uint64_t)1 << row; }
static int place_in(uint64_t rows, int row) { return __builtin_popcountll(rows & (bit(row) - 1)); }

static Minor *slot_of(const Expander *e, uint64_t rows) {
  uint64_t at = rows * 0x9E3779B97F4A7C15U >> (64 - SLOT_BITS);
  while (e->minors[at].rows && e->minors[at].rows != rows) at = (at + 1) % bit(SLOT_BITS);
  return &e->minors[at];
}

static int sparsest_row(const Expander *e, uint64_t rows) {
  int best = 0, fewest = MOST_SKEW_ROWS;
  for (int i = 0; i < e->space->n; i++) {
    const int entries = __builtin_popcountll(e->partners[i] & rows);
    if (rows & bit(i) && entries < fewest) best = i, fewest = entries;
  }
  return best;
}

/* Of some rows and the same columns. */
static Expr pfaffian_of(Expander *e, uint64_t rows) {
  if (!rows || e->count >= MOST_MINORS) return number(1);
  if (slot_of(e, rows)->rows) return slot_of(e, rows)->value;
  const int n = e->space->n, i = sparsest_row(e, rows);
  Expr sum = number(0);
  for (int j = 0; j < n; j++) {
    if (!(e->partners[i] & rows & bit(j))) continue;
    const Expr term = multiply(e->space->g, e->matrix[LESSER(i, j) * n + GREATER(i, j)],
                               pfaffian_of(e, rows & ~bit(i) & ~bit(j)));
    sum = add(e->space->g, sum, scale((place_in(rows, i) + place_in(rows, j)) % 2 ? 1 : -1, term));
  }
  *slot_of(e, rows) = (Minor){rows, sum};
  e->count++;
  return sum;
}

Expr *matrix_invert_skew(const Space *s, const Expr *a, Expr *pfaffian) {
  SCOPED_ARENA arena = {0};
  const int n = s->n;
  *pfaffian = number(1);
  if (n > MOST_SKEW_ROWS) return NULL;
  Expander e = {.space = s, .matrix = a, .minors = NEW(&arena, Minor, bit(SLOT_BITS))};
  uint64_t all = 0;
  for (int i = 0; i < n * n; i++) {
    all |= bit(i % n);
    if (!is_zero(a[i])) e.partners[i / n] |= bit(i % n);
  }
  *pfaffian = pfaffian_of(&e, all);
  if (is_zero(*pfaffian)) return NULL;
  Expr *inverse = matrix_diagonal(s, number(0));
  for (int j = 0; j < n; j++)
    for (int i = 0; i < j; i++) {
      const Expr minor = pfaffian_of(&e, all & ~bit(i) & ~bit(j));
      inverse[i * n + j] = scale((i + j) % 2 ? -1 : 1, divide(s->g, minor, *pfaffian));
      inverse[j * n + i] = scale(-1, inverse[i * n + j]);
    }
  return e.count < MOST_MINORS ? inverse : NULL;
}
