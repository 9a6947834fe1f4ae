/* The readable summary of a run. */
#include "cli/cli.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 200, MOST_COLUMNS = 24, CELL_BYTES = 72 };

typedef struct {
  const gyro_results *results;
  int rows, columns;
  bool pooled;
  char cells[MOST_ROWS + 1][MOST_COLUMNS][CELL_BYTES];
} Sheet;

/* A sweep of more points than rows gets one row, for all of them. */
enum { ALL_POINTS = -1 };

typedef struct {
  double sum, least, most;
} Extent;

static Extent extent_in(const gyro_results *results, const char *table, const char *column) {
  enum { AT_ONCE = 1024 };
  double values[AT_ONCE];
  Extent extent = {0, NAN, NAN};
  const int64_t rows = gyro_results_rows(results, table);
  for (int64_t first = 0; first < rows; first += AT_ONCE) {
    const int64_t count = rows - first < AT_ONCE ? rows - first : AT_ONCE;
    if (gyro_results_read(results, table, column, first, count, values) != GYRO_OK) break;
    for (int64_t i = 0; i < count; i++)
      extent = (Extent){extent.sum + values[i], fmin(extent.least, values[i]),
                        fmax(extent.most, values[i])};
  }
  return extent;
}

static Extent extent_of(const gyro_results *results, const char *column) {
  return extent_in(results, "summary", column);
}

static double total(const gyro_results *results, const char *column) {
  return extent_of(results, column).sum;
}

static double value(const gyro_results *results, const char *column, int64_t point) {
  if (point == ALL_POINTS) return extent_of(results, column).most;
  double number = NAN;
  gyro_results_read(results, "summary", column, point, 1, &number);
  return number;
}

static double attribute(const gyro_results *results, const char *name) {
  const char *text = gyro_results_attribute(results, name);
  return text ? strtod(text, NULL) : 0;
}

static bool is_set(const gyro_results *results, const char *setting) {
  char line[64];
  snprintf(line, sizeof line, "\n%s = ", setting);
  return strstr(gyro_results_attribute(results, "study"), line) != NULL;
}

static bool has_own_clock(const gyro_results *results) {
  const char *clock = gyro_results_attribute(results, "clock");
  return clock && strcmp(clock, "counted") != 0 && strcmp(clock, "timed") != 0;
}

/* Its name, or NULL; asking for a column that is not there would replace the run's own message. One
 * that has given way to a name of the user's is the later one, and ends in '_'. */
static const char *newer_column(const gyro_results *results, const char *table,
                                const char *wanted) {
  const char *name, *column = NULL;
  const size_t length = strlen(wanted);
  for (int c = 0; (name = gyro_results_column(results, table, c)); c++)
    if (!strncmp(name, wanted, length) && !name[length + strspn(name + length, "_")]) column = name;
  return column;
}

static bool is_weighted(const gyro_results *results) {
  return newer_column(results, "summary", "effective_particles") != NULL;
}

typedef void Formatter(const gyro_results *results, const char *column, int64_t point, char *cell);

static void as_count(const gyro_results *r, const char *column, int64_t point, char *cell) {
  snprintf(cell, CELL_BYTES, "%.0f",
           point == ALL_POINTS ? total(r, column) : value(r, column, point));
}
static void as_setting(const gyro_results *r, const char *column, int64_t point, char *cell) {
  if (point == ALL_POINTS)
    snprintf(cell, CELL_BYTES, "%.5g to %.5g", extent_of(r, column).least, value(r, column, point));
  else
    snprintf(cell, CELL_BYTES, "%.5g", value(r, column, point));
}

static void as_measure(const gyro_results *r, const char *column, int64_t point, char *cell) {
  const double number = value(r, column, point);
  snprintf(cell, CELL_BYTES, isnan(number) ? "-" : "%.3g", number);
}

/* Where too few broke down to reach a quantile, all that is known is a bound. */
static void as_quantile(const gyro_results *r, const char *column, int64_t point, char *cell) {
  const double time = value(r, column, point), longest = value(r, "longest_time", point),
               shown = isnan(time) ? longest : time;
  snprintf(cell, CELL_BYTES,
           isnan(longest) ? "-"
           : isnan(time)  ? "> %.4g"
                          : "%.4g",
           is_set(r, "start-time") ? shown : fabs(shown));
}

static void as_interval(const gyro_results *r, const char *column, int64_t point, char *cell) {
  char low[CELL_BYTES], high[CELL_BYTES];
  as_quantile(r, "breakdown_time_q50_low", point, low);
  as_quantile(r, "breakdown_time_q50_high", point, high);
  snprintf(cell, CELL_BYTES, isnan(value(r, column, point)) ? "-" : "%.20s to %.20s", low, high);
}

static void as_percentage(const gyro_results *r, const char *column, int64_t point, char *cell) {
  const double share = value(r, column, point);
  snprintf(cell, CELL_BYTES, isnan(share) ? "-" : "%.3g%%", 100 * share);
}

/* They are in the two columns after a share's. */
static void as_loss_limits(const gyro_results *r, const char *column, int64_t point, char *cell) {
  char low[CELL_BYTES], high[CELL_BYTES];
  int c = 0;
  while (strcmp(gyro_results_column(r, "summary", c++), column) != 0) continue;
  as_percentage(r, gyro_results_column(r, "summary", c), point, low);
  as_percentage(r, gyro_results_column(r, "summary", c + 1), point, high);
  snprintf(cell, CELL_BYTES, isnan(value(r, column, point)) ? "-" : "%.20s to %.20s", low, high);
}

static void add_column(Sheet *sheet, const char *heading, const char *column, Formatter *format) {
  if (sheet->columns == MOST_COLUMNS) return;
  snprintf(sheet->cells[0][sheet->columns], CELL_BYTES, "%s", heading);
  for (int row = 0; row < sheet->rows; row++)
    format(sheet->results, column, sheet->pooled ? ALL_POINTS : row,
           sheet->cells[row + 1][sheet->columns]);
  sheet->columns++;
}

static void add_columns(Sheet *sheet, bool breakdown) {
  const gyro_results *r = sheet->results;
  const char *name;
  int c = 1;
  while (strcmp(name = gyro_results_column(r, "summary", c++), "particles") != 0)
    add_column(sheet, name, name, as_setting);
  add_column(sheet, "particles", "particles", as_count);
  const bool shows_weights = is_weighted(r) && !sheet->pooled;
  if (shows_weights) add_column(sheet, "effective", "effective_particles", as_count);
  /* The statuses. `broke_down` says more than `breakdown` does. */
  while (strcmp(name = gyro_results_column(r, "summary", c++), "failed") != 0) {
    char heading[CELL_BYTES];
    snprintf(heading, sizeof heading, "%s", name);
    for (char *joint; (joint = strchr(heading, '_'));) *joint = '-';
    if (total(r, name) > 0 && strcmp(name, "breakdown") != 0)
      add_column(sheet, heading, name, as_count);
  }
  if (total(r, "step_collapsed") > 0)
    add_column(sheet, "step-collapsed", "step_collapsed", as_count);
  const bool collides = is_set(r, "background");
  if (collides)
    add_column(sheet, "thermalised", newer_column(r, "summary", "thermalised"), as_count);
  const bool on_field = gyro_results_attribute(r, "field") != NULL;
  const char *loss = newer_column(r, "summary", "loss");
  if (!sheet->pooled && (on_field ? extent_of(r, loss).most >= 0 : total(r, "stopped") > 0)) {
    if (fabs(total(r, "stopped_fraction") - total(r, loss)) > 1e-9)
      add_column(sheet, "share stopped", "stopped_fraction", as_percentage);
    add_column(sheet, on_field ? "lost at the wall" : "loss", loss, as_percentage);
    add_column(sheet, "95% limits", loss, as_loss_limits);
    const char *energy = newer_column(r, "summary", "energy_loss");
    if (energy && (collides || fabs(total(r, energy) - total(r, loss)) > 1e-3 * total(r, loss))) {
      add_column(sheet, "energy lost", energy, as_percentage);
      add_column(sheet, "95% limits", energy, as_loss_limits);
    }
  }
  if (extent_of(r, "stop_time_q50").most > -INFINITY && !sheet->pooled)
    add_column(sheet, "median stop", "stop_time_q50", as_measure);
  if (breakdown) {
    add_column(sheet, "broke down", "broke_down", as_count);
    add_column(sheet, "censored", "censored", as_count);
  }
  if (breakdown && shows_weights)
    add_column(sheet, "share broken down", "broke_down_fraction", as_measure);
  if (breakdown && !sheet->pooled) {
    add_column(sheet, "T(10%)", "breakdown_time_q10", as_quantile);
    add_column(sheet, "T(50%)", "breakdown_time_q50", as_quantile);
    if (total(r, "broke_down") > 0)
      add_column(sheet, "95% interval", "breakdown_time_q50", as_interval);
    add_column(sheet, "T(90%)", "breakdown_time_q90", as_quantile);
  }
  if (on_field)
    add_column(sheet, "relative energy error", newer_column(r, "summary", "relative_energy_error"),
               as_measure);
  else if (strcmp(gyro_results_attribute(r, "method"), "map") != 0)
    add_column(sheet, "energy error", "energy_error", as_measure);
}

static void print_chaos(const gyro_results *results) {
  static const char *const INDICATORS[] = {"lyapunov", "megno"};
  for (int i = 0; i < 2; i++) {
    const char *column = newer_column(results, "particles", INDICATORS[i]);
    if (!column) return;
    const Extent found = extent_in(results, "particles", column);
    printf("%s%s %s %.3g to %.3g%s", i ? ", and " : "", column, i ? "from" : "ranges from",
           found.least, found.most, i ? ". MEGNO tends to at most 2 on a regular orbit.\n" : "");
  }
}

/* Where the starting energy has gone. */
static void print_heating(const gyro_results *results) {
  static const char SUFFIX[] = "_power";
  const char *source = newer_column(results, "summary", "source_power"), *name;
  if (!source || gyro_results_rows(results, "summary") > 1) return;
  const char *before = "The backgrounds took these shares of the starting energy: ";
  for (int c = 1; (name = gyro_results_column(results, "heating", c)); c++) {
    const char *suffix = strstr(name, SUFFIX);
    if (!suffix || suffix[strlen(SUFFIX)]) continue;
    printf("%s%.*s %.3g%%", before, (int)(suffix - name), name,
           100 * extent_in(results, "heating", name).sum / total(results, source));
    before = ", ";
  }
  puts(".");
}

static int characters(const char *text) {
  int count = 0;
  for (; *text; text++) count += ((unsigned char)*text & 0xC0U) != 0x80;
  return count;
}

static void print_sheet(const Sheet *sheet) {
  int widths[MOST_COLUMNS] = {0};
  for (int row = 0; row <= sheet->rows; row++)
    for (int c = 0; c < sheet->columns; c++)
      if (characters(sheet->cells[row][c]) > widths[c])
        widths[c] = characters(sheet->cells[row][c]);
  for (int row = 0; row <= sheet->rows; row++) {
    for (int c = 0; c < sheet->columns; c++)
      printf("%*s%s", widths[c] + (c ? 2 : 0) - characters(sheet->cells[row][c]), "",
             sheet->cells[row][c]);
    putchar('\n');
  }
}

void print_summary(const gyro_results *results, const char *output) {
  static Sheet sheet;
  const int64_t points = gyro_results_rows(results, "summary");
  const double window = attribute(results, "window"),
               seconds = attribute(results, "stepping_seconds");
  const double steps = total(results, "steps") - attribute(results, "earlier_steps");
  const char *invariant = gyro_results_attribute(results, "invariant");
  const bool watched = attribute(results, "watches_breakdown") > 0,
             from_start = attribute(results, "first_judged_window") == 1,
             breakdown = watched && attribute(results, "steps") >= (from_start ? 1 : 2) * window;
  printf("%s, %s", gyro_results_attribute(results, "system_name"),
         gyro_results_attribute(results, "method"));
  if (attribute(results, "order") > 2) printf(" of order %.0f", attribute(results, "order"));
  if (strcasestr(gyro_results_attribute(results, "study"), "\nprecision = single"))
    printf(", in single precision");
  printf(": %.0f particle%s, ", total(results, "particles"),
         total(results, "particles") > 1 ? "s" : "");
  const char *end_time = gyro_results_attribute(results, "end_time");
  const bool varies = points > 1 || (total(results, "particles") > 1 && has_own_clock(results));
  if (end_time && *end_time)
    printf("to the time %g in %s", attribute(results, "end_time"), varies ? "up to " : "");
  else if (is_set(results, "time") && attribute(results, "steps") > 0)
    printf("each to its time in up to ");
  printf("%s steps\n", gyro_results_attribute(results, "steps"));
  printf("ran on %s: %.3g particle-steps in %.3g s (%.3g a second)\n\n",
         gyro_results_attribute(results, "hardware"), steps, seconds, steps / seconds);
  sheet.results = results;
  sheet.pooled = points > MOST_ROWS;
  sheet.rows = sheet.pooled ? 1 : (int)points;
  add_columns(&sheet, breakdown);
  print_sheet(&sheet);
  putchar('\n');
  if (sheet.pooled)
    printf(
        "That is all %lld sweep points together; 'gyromap export FILE.h5 summary' prints each.\n",
        (long long)points);
  if (is_weighted(results))
    puts("Shares and times are weighted. The counts are of particles, whatever they weigh.");
  if (breakdown)
    printf("Breakdown is that of %s.\n",
           invariant && *invariant ? invariant : "the method's own invariant");
  if (breakdown && !sheet.pooled)
    printf("T(p) is the time by which a share p has broken down (Kaplan-Meier); '> T' is longer "
           "than T.\n");
  else if (watched && !breakdown)
    printf("Breakdown is not estimated: that takes %s of %.0f steps.\n",
           from_start ? "a window" : "two windows", window);
  if (gyro_results_attribute(results, "tangent_memory")) print_chaos(results);
  if (is_set(results, "background")) {
    print_heating(results);
    printf("'gyromap export %s TABLE' prints the tables heating, distribution and footprint.\n",
           output ? output : "FILE.h5");
  }
  static const char *const SUMMED[] = {"means", "histogram"};
  for (int i = 0; i < 2; i++)
    if (gyro_results_rows(results, SUMMED[i]) > 0)
      printf("'gyromap export %s %s' prints the %s.\n", output ? output : "FILE.h5", SUMMED[i],
             SUMMED[i]);
  if (output)
    printf("Results are in %s.\n", output);
  else
    printf("Nothing was saved; --output FILE.h5 keeps the results.\n");
}
