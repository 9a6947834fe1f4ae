#include "particle/footprint.h"

#include "diagnostic/diagnostic.h"
#include "particle/errors.h"
#include "particle/wall_map.h"
#include "results/energy_loss.h"
#include "results/plasma_tables.h"

#include <stdlib.h>

/* The second suits a stellarator of up to six periods. */
enum { ALONG_OUTLINE = 100, ROUND_SURFACE = 32, ROUND_TORUS = 60 };

/* Leaves a number that is not given as it is. */
static gyro_status read_cells(const gyro_study *study, double cells[2]) {
  const LocatedText text = study_value(study, SET_WALL_CELLS);
  if (!text.text) return GYRO_OK;
  SCOPED_ARENA arena = {0};
  ConstantList list;
  TRY(parse_constant_list(&arena, text, (Names){0}, &list));
  for (int i = 0; i < list.count; i++) {
    const double count = list.values[i];
    if (i >= 2 || count < 1 || count > MAX_WALL_CELLS || count != floor(count))
      return REFUSE_AT(text,
                       "expected the cells round the plasma and round the torus, each from 1 "
                       "to %d, such as 50,36",
                       MAX_WALL_CELLS);
    cells[i] = count;
  }
  return GYRO_OK;
}

gyro_status footprint_check(const Plan *plan) { return read_cells(plan->study, (double[2]){0}); }

static int by_cell(const void *a, const void *b) {
  const Hit *left = a, *right = b;
  if (left->order != right->order) return left->order < right->order ? -1 : 1;
  return (left->row > right->row) - (left->row < right->row);
}

/* Keeps the hits on the wall, in the order of their cells, whose numbers become their `order`. */
static void sort_into_cells(const WallMap *wall, const double cells[2], int stop, Hits *hits) {
  int64_t kept = 0;
  for (int64_t i = 0; i < hits->count; i++) {
    Hit hit = hits->hits[i];
    double place[2];
    wall_place(wall, hit.row + ROW_STATE, place);
    if (hit.row[ROW_LABEL] != stop || isnan(place[0] + place[1])) continue;
    for (int a = 0; a < 2; a++)
      place[a] = fmin(floor(place[a] / wall->extent[a] * cells[a]), cells[a] - 1);
    hit.order = place[0] * cells[1] + place[1];
    hits->hits[kept++] = hit;
  }
  hits->count = kept;
  if (kept) qsort(hits->hits, (size_t)kept, sizeof(Hit), by_cell);
}

static void describe_cell(const WallMap *wall, const double cells[2], double number, double *row) {
  const double index[] = {floor(number / cells[1]), fmod(number, cells[1])};
  double low[2], *width = row + FOOTPRINT_WIDTHS;
  for (int a = 0; a < 2; a++) {
    width[a] = wall->extent[a] / cells[a], low[a] = index[a] * width[a];
    row[FOOTPRINT_CENTRE + a] = low[a] + width[a] / 2;
  }
  wall_point(wall, row + FOOTPRINT_CENTRE, row + FOOTPRINT_R, row + FOOTPRINT_Z);
  row[FOOTPRINT_AREA] = wall_area(wall, low, width);
}

/* Only a cell that was hit has a row. */
static gyro_status add_cells(const WallMap *wall, const double cells[2], const Hits *hits,
                             double point, RowLog *table) {
  for (int64_t first = 0, end = 0; first < hits->count; first = end) {
    double *row, weight = 0, power = 0, squares = 0;
    for (; end < hits->count && hits->hits[end].order == hits->hits[first].order; end++) {
      const Hit *h = &hits->hits[end];
      weight += h->weight, power += h->weight * h->lost, squares += pow(h->weight * h->lost, 2);
    }
    TRY(row_log_extend(table, 1, &row));
    row[0] = point;
    describe_cell(wall, cells, hits->hits[first].order, row);
    row[FOOTPRINT_HITS] = (double)(end - first);
    row[FOOTPRINT_WEIGHT] = weight * hits->unit_weight;
    row[FOOTPRINT_POWER] = power * hits->unit_weight;
    row[FOOTPRINT_DENSITY] = row[FOOTPRINT_POWER] / row[FOOTPRINT_AREA];
    row[FOOTPRINT_ERROR] = sqrt(squares) * hits->unit_weight / row[FOOTPRINT_AREA];
  }
  return GYRO_OK;
}

gyro_status tabulate_footprint(Plan *plan, gyro_results *r) {
  RowLog *table = &r->sum_tables[FOOTPRINT_TABLE], *rows = results_rows(r, &HITS);
  table->count = 0;
  if (!shape_loses_energy(&r->shape) || !rows->count) return GYRO_OK;
  SCOPED(wall_map_release) WallMap wall = {0};
  SCOPED_SPOOL room = {0};
  wall_map_begin(&wall, plan, gyro_results_attribute(r, "wall"));
  const bool is_tokamak = plan->chart->is_cylindrical;
  double cells[] = {is_tokamak ? ALONG_OUTLINE : ROUND_SURFACE,
                    is_tokamak && is_axisymmetric(&plan->system) ? 1 : ROUND_TORUS};
  TRY(read_cells(plan->study, cells));
  TRY(row_log_sort(rows, shape_particles(&r->shape)));
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    Hits hits;
    TRY(hits_of_point(r, point, &room, &hits));
    sort_into_cells(&wall, cells, r->shape.wall_stop, &hits);
    TRY(add_cells(&wall, cells, &hits, (double)point, table));
  }
  return GYRO_OK;
}
