#include "field/geqdsk.h"

#include "base/limits.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SCALARS = 20, SIZES_COLUMN = 52, SIZE_DIGITS = 4, LONGEST_NUMBER = 64 };
static const char DIGITS[] = "0123456789";

typedef struct {
  Arena *arena;
  Lines *lines;
  char *at;                     /* NULL at the file's end */
  size_t length, length_before; /* of the last two numbers, without their signs */
} Reader;

#define MISTAKE(r, ...)                                                                            \
  (error_set(__VA_ARGS__), error_prefix("%s:%" PRId64, (r)->lines->name, (r)->lines->number),      \
   GYRO_BAD_INPUT)

/* The whole number that fills a field of the first line from its right, or -1. */
static long size_in_field(const char *field) {
  const size_t blanks = strspn(field, " ");
  char copy[SIZE_DIGITS + 1] = {0};
  memcpy(copy, field, SIZE_DIGITS);
  return blanks < SIZE_DIGITS && strspn(copy + blanks, DIGITS) == SIZE_DIGITS - blanks
             ? strtol(copy, NULL, 10)
             : -1;
}

/* As in COCOS=02, within the line's text and not among its sizes. */
static int stated_cocos(const char *line) {
  const char *word = strcasestr(line, "cocos");
  if (!word) return 0;
  const char *digits = word + strlen("cocos"), *end;
  const size_t between = strspn(digits, " =:_-");
  end = digits + between + LESSER(strspn(digits + between, DIGITS), 3);
  return between <= 3 && end - digits - between <= 2 && strpbrk(end, DIGITS)
             ? (int)strtol(digits + between, NULL, 10)
             : 0;
}

/* The grid's sizes stand in fixed fields, where they may touch, or are the line's last two words.
 */
static gyro_status read_first_line(Reader *r, long sizes[2], int *cocos) {
  char *line;
  do {
    TRY(lines_next(r->lines, &line));
    if (!line) return REFUSE("%s holds nothing", r->lines->name);
  } while (!line[strspn(line, " \t")]);
  *cocos = stated_cocos(line);
  const size_t end = SIZES_COLUMN + 2 * SIZE_DIGITS;
  const bool fixed = strlen(line) >= end && !text_is_digit(line[end]) &&
                     text_is_digit(line[SIZES_COLUMN - 1]) &&
                     size_in_field(line + SIZES_COLUMN) >= 0 &&
                     size_in_field(line + SIZES_COLUMN + SIZE_DIGITS) >= 0;
  for (int i = 1; i >= 0; i--) {
    if (fixed) {
      sizes[i] = size_in_field(line + SIZES_COLUMN + i * SIZE_DIGITS);
      continue;
    }
    line = text_trim(line);
    char *word = line + strlen(line);
    while (word > line && text_is_digit(word[-1])) word--;
    if (!*word || (word > line && !text_is_space(word[-1])))
      return MISTAKE(r, "this is neither a netCDF file nor G-EQDSK, whose first line ends with the "
                        "grid's two sizes");
    sizes[i] = strtol(word, NULL, 10);
    *word = '\0';
  }
  if (LESSER(sizes[0], sizes[1]) < FEWEST_NODES || GREATER(sizes[0], sizes[1]) > MAX_FLUX_NODES)
    return MISTAKE(r, "the grid has %ld by %ld nodes, and each must be from %d to %d", sizes[0],
                   sizes[1], FEWEST_NODES, MAX_FLUX_NODES);
  return GYRO_OK;
}

static gyro_status skip_blanks(Reader *r) {
  while (r->at && !*(r->at += strspn(r->at, " \t"))) TRY(lines_next(r->lines, &r->at));
  return GYRO_OK;
}

/* Fortran lets the next number touch an exponent, and drops the E of one that has three digits. */
static size_t scan_fortran_number(const char *text, double *value) {
  char copy[LONGEST_NUMBER + 2] = {0};
  const size_t mantissa = strspn(text, "0123456789.");
  const bool lettered = text[mantissa] && strchr("eEdD", text[mantissa]);
  const char *exponent = text + mantissa + lettered,
             *digits = exponent + (*exponent == '+' || *exponent == '-');
  size_t count = strspn(digits, DIGITS);
  const bool touched = digits[count] == '.';
  if (lettered && touched && count > 2) count = 2;
  const bool has_exponent = lettered || (digits > exponent && count == 3 && !touched);
  const size_t length = has_exponent ? (size_t)(digits - text) + count : mantissa;
  if (!mantissa || length > LONGEST_NUMBER) return 0;
  snprintf(copy, sizeof copy, "%.*s%s%.*s", (int)mantissa, text, has_exponent ? "e" : "",
           has_exponent ? (int)(text + length - exponent) : 0, exponent);
  return text_scan_number(copy, value) == strlen(copy) ? length : 0;
}

static gyro_status read_reals(Reader *r, const char *name, int count, double **values) {
  *values = NEW(r->arena, double, count + 1);
  for (int i = 0; i < count; i++) {
    TRY(skip_blanks(r));
    if (!r->at)
      return REFUSE("%s is truncated: it ends after %d of the %d numbers of %s", r->lines->name, i,
                    count, name);
    char *digits = r->at + (*r->at == '-' || *r->at == '+');
    r->length_before = r->length;
    r->length = scan_fortran_number(digits, *values + i);
    if (!r->length || !isfinite((*values)[i]))
      return MISTAKE(r, "number %d of %s, '%.*s', is not a finite number%s", i + 1, name,
                     (int)LESSER(strcspn(r->at, " \t"), 16), r->at,
                     feof(r->lines->file) ? "; the file may be truncated" : "");
    if (*r->at == '-') (*values)[i] *= -1;
    r->at = digits + r->length;
  }
  if (count && !*r->at && feof(r->lines->file) && r->length < r->length_before)
    return MISTAKE(r, "the file is truncated within the last number of %s", name);
  return GYRO_OK;
}

/* Text may follow q in their place. A real there means that the sizes were wrong. */
static gyro_status read_corner_counts(Reader *r, int counts[2]) {
  for (int i = 0; i < 2; i++) {
    TRY(skip_blanks(r));
    if (!i && (!r->at || !strchr("0123456789+-.", *r->at))) return GYRO_OK;
    if (!r->at) return REFUSE("%s is truncated: it ends before the limiter's size", r->lines->name);
    const size_t digits = strspn(r->at, DIGITS);
    const long count = strtol(r->at, NULL, 10);
    if (!digits || (r->at[digits] && !text_is_space(r->at[digits])))
      return MISTAKE(r,
                     "expected the sizes of the boundary and the limiter, found '%.16s'; the "
                     "grid's sizes on the first line do not match the arrays",
                     r->at);
    if (count > MAX_CORNERS)
      return MISTAKE(r, "the %s has over %d points", i ? "limiter" : "boundary", MAX_CORNERS);
    counts[i] = (int)count;
    r->at += digits;
  }
  return GYRO_OK;
}

static gyro_status read_polygon(Reader *r, const char *name, int count, Polygon *polygon) {
  *polygon = (Polygon){count, NULL};
  return read_reals(r, name, 2 * count, &polygon->corners);
}

gyro_status geqdsk_read(Arena *arena, Lines *lines, Geqdsk *f) {
  Reader r = {arena, lines, arena_copy(arena, ""), 0, 0};
  long sizes[2];
  double *s, *unused;
  int counts[2] = {0};
  int cocos;
  TRY(read_first_line(&r, sizes, &cocos));
  const int nw = (int)sizes[0], nh = (int)sizes[1];
  TRY(read_reals(&r, "the header", SCALARS, &s));
  *f = (Geqdsk){.R = even_grid(s[3], s[3] + s[0], nw),
                .Z = even_grid(s[4] - s[1] / 2, s[4] + s[1] / 2, nh),
                .rmaxis = s[5],
                .zmaxis = s[6],
                .current = s[10],
                .stated_cocos = cocos,
                .simag = {s[7], s[11]},
                .sibry = {s[8], s[17]}};
  TRY(read_reals(&r, "fpol", nw, &f->fpol));
  TRY(read_reals(&r, "pres", nw, &unused));
  TRY(read_reals(&r, "ffprim", nw, &unused));
  TRY(read_reals(&r, "pprime", nw, &unused));
  TRY(read_reals(&r, "psi", nw * nh, &f->psi));
  TRY(read_reals(&r, "q", nw, &f->q));
  TRY(read_corner_counts(&r, counts));
  TRY(read_polygon(&r, "the boundary", counts[0], &f->boundary));
  return read_polygon(&r, "the limiter", counts[1], &f->limiter);
}

void geqdsk_scale(Geqdsk *f, FieldScales by) {
  double *lengths[] = {&f->R.first, &f->R.last, &f->Z.first, &f->Z.last, &f->rmaxis, &f->zmaxis};
  const double flux = by.field * by.size * by.size;
  for (int i = 0; i < COUNT_OF(lengths); i++) *lengths[i] *= by.size;
  multiply_all(f->boundary.corners, 2 * f->boundary.count, by.size);
  multiply_all(f->limiter.corners, 2 * f->limiter.count, by.size);
  multiply_all(f->psi, f->R.nodes * f->Z.nodes, flux);
  multiply_all(f->simag, COUNT_OF(f->simag), flux);
  multiply_all(f->sibry, COUNT_OF(f->sibry), flux);
  multiply_all(f->fpol, f->R.nodes, by.field * by.size);
  f->current *= by.field * by.size;
}
