#include "particle/profiles.h"

#include "input/csv.h"
#include "particle/forces.h"
#include "system/edit.h"
#include "table/monotone.h"

#include <stdlib.h>
#include <string.h>

static const char SOURCE[] = "profiles", SUFFIX[] = "_profile";
static const TableForm FORM = {.axes = 1};
/* A spline through the monotone cubic ripples by a tenth of a cell's change, over the square of the
 * parts into which that is cut. */
enum { FEWEST_PARTS = 4, MOST_PARTS = 256, AMPLE_NODES = 8192 };

bool is_profile_table(const gyro_study *study, const System *s, int table) {
  return study_find(study, SET_PROFILES) && text_equal(s->table_sources[table].path.text, SOURCE);
}

static const char *column_of_table(Arena *arena, const char *table) {
  const char *suffix = strstr(table, SUFFIX);
  return suffix ? arena_copy_part(arena, table, (size_t)(suffix - table)) : table;
}

static void add_unknown_names(Arena *arena, const System *s, const char *formula, Names *names) {
  for (size_t length; *formula; formula += length) {
    length = text_scan_number(formula, &(double){0});
    if (length) continue;
    length = GREATER(name_length(formula), 1);
    const char *name = arena_copy_part(arena, formula, length);
    if (name_length(name) && !system_has(s, name) && !is_pi(name) && !text_equal(name, "time") &&
        *(formula + length + strspn(formula + length, " ")) != '(' && !text_equal(name, "energy") &&
        names_find(*names, name) < 0)
      names_add(arena, names, name);
  }
}

/* A background begins with its species. */
static const char *formulas_of(const Entry *e) {
  return e->value.text + (e->id == SET_BACKGROUND ? strcspn(e->value.text, ",") : 0);
}

/* After the axes, those of an exported system's tables, and the new names of the settings. */
static Names wanted_columns(Arena *arena, const gyro_study *study, const System *s, Names axes) {
  Names names = {0};
  names_add_all(arena, &names, axes);
  for (int table = 0; table < s->table_names.count; table++)
    if (is_profile_table(study, s, table))
      names_add(arena, &names, column_of_table(arena, s->table_names.items[table]));
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++) {
    if (describes_plasma(e) || e->id == SET_START || e->id == SET_STOP || e->id == SET_SECTION ||
        e->id == SET_OBSERVE || e->id == SET_INTEGRAL || e->id == SET_MEAN ||
        e->id == SET_HISTOGRAM || e->id == SET_INVARIANT)
      add_unknown_names(arena, s, formulas_of(e), &names);
  }
  return names;
}

/* A name in the plasma's formulas that nothing else gives was meant to be a column. */
static gyro_status check_has_columns(const gyro_study *study, const System *s, const char *path,
                                     Names columns) {
  SCOPED_ARENA arena = {0};
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++) {
    Names names = {0};
    if (describes_plasma(e)) add_unknown_names(&arena, s, formulas_of(e), &names);
    for (int i = 0; i < names.count; i++) {
      const char *name = names.items[i];
      if (names_find(columns, name) < 0 && !study_find_named(study, SET_PARAM, name) &&
          !study_find_named(study, SET_START, name) && !study_find_named(study, SET_OBSERVE, name))
        return REFUSE_AT(formula_place_of(e->value, name),
                         "'%s' is no name of the system, and %s has no such column; a column's "
                         "heading is its name alone, with no unit",
                         name, path);
    }
  }
  return GYRO_OK;
}

typedef struct {
  const char *path;
  NumberTable table;
  int axis;
  bool is_radius; /* the axis is the root of the label */
} Profiles;

static void profiles_release(Profiles *p) { spool_release(&p->table.values); }

static gyro_status find_axis(Profiles *p, Arena *arena, const FieldChart *chart, Names own) {
  for (int i = 0; i < own.count; i++) {
    p->axis = names_find(p->table.names, own.items[i]), p->is_radius = i > 0;
    if (p->axis >= 0) return GYRO_OK;
  }
  return REFUSE("%s needs a column for the flux label; for %s that is one of %s, of which the "
                "first is the normalised %s flux, and any other its square root",
                p->path, chart->files, names_join(arena, own),
                chart->is_cylindrical ? "poloidal" : "toroidal");
}

static int by_first(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Values at the centres of cells reach the axis and the edge. Returns the new count. */
static int reach_ends(int count, double **x, double **y, bool is_signed) {
  double *last_x = *x + count - 1, *last_y = *y + count - 1;
  const double cell = last_x[0] - last_x[-1];
  if (*last_x < 1 && 1 - *last_x < 0.75 * cell) {
    const double value = last_y[0] + (last_y[0] - last_y[-1]) * (1 - *last_x) / cell;
    last_x[1] = 1, last_y[1] = is_signed ? value : fmax(value, 0);
    count++;
  }
  if ((*x)[0] > 0 && (*x)[0] < 1.25 * ((*x)[1] - (*x)[0])) {
    (*x)[-1] = 0, (*y)[-1] = (*y)[0];
    --*x, --*y, count++;
  }
  return count;
}

static gyro_status fit_column(const Profiles *p, int column, Tables *tables, bool *is_signed) {
  SCOPED_ARENA arena = {0};
  const char *axis = p->table.names.items[p->axis];
  int count = (int)p->table.count;
  double *pairs = NEW(&arena, double, 2 * count), *x = NEW(&arena, double, count + 2) + 1,
         *y = NEW(&arena, double, count + 2) + 1;
  for (int i = 0; i < count; i++) {
    const double *row = p->table.values.data + i * p->table.names.count;
    pairs[2 * i] = row[p->axis], pairs[2 * i + 1] = row[column];
  }
  qsort(pairs, (size_t)count, 2 * sizeof(double), by_first);
  for (int i = 0; i < count; i++) {
    x[i] = pairs[2 * i], y[i] = pairs[2 * i + 1];
    *is_signed |= y[i] < 0;
    if (i && x[i] == x[i - 1]) return REFUSE("%s has two rows for %s = %g", p->path, axis, x[i]);
  }
  if (x[0] < 0) return REFUSE("%s has %s = %g, which cannot be negative", p->path, axis, x[0]);
  count = reach_ends(count, &x, &y, *is_signed);
  const int parts = LESSER(GREATER(AMPLE_NODES / count, FEWEST_PARTS), MOST_PARTS),
            nodes = parts * (count - 1) + 1;
  double *places = NEW(&arena, double, nodes), *values = NEW(&arena, double, nodes);
  refine_monotonically(count, x, y, parts, places, values);
  for (int i = 0; i < nodes && p->is_radius; i++) places[i] *= places[i];
  const Grid grid = uneven_grid(nodes, places);
  if (!grid_can_be_fitted(grid))
    return REFUSE("%s: the values of %s are too close together, or too large", p->path, axis);
  return tables_fit(tables, column, FORM, &grid, values);
}

static gyro_status declare_column(const FieldChart *chart, const char *name, bool is_signed,
                                  Text *text) {
  SCOPED_ARENA arena = {0};
  const char *value = arena_format(&arena, "%s%s(max(%s, 0))", name, SUFFIX, chart->label_now);
  text_add(text, "\n[tables]\n%s%s = %s, %s\n", name, SUFFIX, SOURCE, chart->places[PLACE_LABEL]);
  return system_text_set(text, "definitions", name,
                         is_signed ? value : arena_format(&arena, "max(%s, 0)", value));
}

gyro_status profiles_declare(Plan *plan, const gyro_study *study, const System *s, Text *text,
                             Names *columns) {
  static const char *OTHER_AXES[] = {"s", "psi_n", "rho", "rho_tor", "rho_pol"};
  const Entry *entry = study_find(study, SET_PROFILES);
  if (!entry) return GYRO_OK;
  Arena *arena = &plan->arena;
  const FieldChart *chart = plan->chart;
  const Names any_axis = {OTHER_AXES, COUNT_OF(OTHER_AXES)};
  Names axes = {0};
  names_add(arena, &axes, chart->places[PLACE_LABEL]);
  for (int i = 0; i < COUNT_OF(chart->radii) && chart->radii[i]; i++)
    names_add(arena, &axes, chart->radii[i]);
  SCOPED(profiles_release)
  Profiles p = {study_input_path(arena, entry),
                .table = {.takes_any_column = true, .most_rows = MAX_PROFILE_ROWS}};
  SCOPED_LINES lines = {0};
  TRY(lines_open(&lines, p.path));
  TRY(csv_read(arena, &lines, wanted_columns(arena, study, s, axes), (Names){0}, &p.table));
  TRY(find_axis(&p, arena, chart, axes));
  TRY(check_has_columns(study, s, p.path, p.table.names));
  if (p.table.count < 2) return REFUSE("%s has one row, and a profile needs two", p.path);
  if (p.table.summary_label)
    return REFUSE("%s:%lld: the row '%.64s' sums up the others; remove it", p.path,
                  (long long)p.table.summary_line, p.table.summary_label);
  *columns = p.table.names;
  TRY(tables_begin(&plan->profiles, columns->count));
  int used = 0;
  for (int column = 0; column < columns->count; column++) {
    const char *name = columns->items[column];
    bool is_signed = false;
    if (names_find(any_axis, name) >= 0) continue;
    used++;
    TRY(fit_column(&p, column, &plan->profiles, &is_signed));
    if (!system_has(s, name)) TRY(declare_column(chart, name, is_signed, text));
  }
  if (!used)
    WARN(&study->notes, "--profiles does nothing, because no formula names a column of %s", p.path);
  return GYRO_OK;
}

gyro_status profiles_adopt(Plan *plan, const gyro_study *study, Names columns) {
  System *s = &plan->system;
  for (int table = 0; table < s->table_names.count; table++) {
    if (!is_profile_table(study, s, table)) continue;
    const char *name = column_of_table(&plan->arena, s->table_names.items[table]);
    const int column = names_find(columns, name);
    if (column < 0 || s->table_forms[table].axes != 1 || s->table_forms[table].periodic ||
        text_equal(name, plan->chart->places[PLACE_LABEL]))
      return REFUSE_AT(s->table_sources[table].path,
                       "this takes the column '%s' of %s, against the flux label alone", name,
                       study_value(study, SET_PROFILES).text);
    TRY(tables_adopt(&s->tables, table, FORM, &plan->profiles, column));
  }
  return GYRO_OK;
}
