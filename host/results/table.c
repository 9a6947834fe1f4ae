#include "results/table.h"

#include "abi/job.h"
#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define AS_ROW(id, name, column, failure) {name, failure},
static const struct {
  const char *name;
  bool failure;
} STATUS_ROWS[STATUS_COUNT] = {STATUSES(AS_ROW)};

#define CHECK_PUBLIC(id, ...) _Static_assert((int)STATUS_##id == GYRO_##id, "gyro_fate differs");
STATUSES(CHECK_PUBLIC)

bool status_is_failure(double status) { return STATUS_ROWS[(int)status].failure; }

Strided strided_empty(void) {
  static const double EMPTY = NAN;
  return (Strided){(double *)&EMPTY, 0};
}

double size_at(const Size *size, int64_t row) {
  return size->unit * fmax(fabs(strided_at(size->first, row)), strided_at(size->last, row));
}

void table_read(const Table *table, const Column *column, int64_t first, int64_t count,
                double *values) {
  for (int64_t row = first; row < first + count; row++) {
    double value = column->values.data ? column->values.data[row * column->values.stride] : 1;
    if (column->form == OVER_SIZE) {
      value /= size_at(&column->size, row);
    } else if (column->form != AS_STORED && column->values.data) {
      const double other = column->values.data[row * column->values.stride + column->apart];
      value = column->form == POLAR_ANGLE ? atan2(other, value) : fma(value, value, other * other);
    }
    if (column->by_point.data) {
      const int64_t point =
          (int64_t)table->keys.data[row * table->keys.stride] / table->keys_per_point;
      value *= column->by_point.data[point * column->by_point.stride];
    }
    values[row - first] = isnan(value) ? NAN : value; /* targets differ in the bits of a NaN */
  }
}

static void add_cell(Text *line, CellType type, double value) {
  if (isnan(value)) return;
  if (type == CELL_STATUS)
    text_add(line, "%s", STATUS_ROWS[(int)value].name);
  else if (type == CELL_INTEGER)
    text_add(line, "%lld", (long long)value);
  else
    text_add_number(line, value);
}

/* Names hold only letters, digits and '_', so none needs quotes or can start a spreadsheet formula.
 */
gyro_status table_export(const Table *table, FILE *csv) {
  SCOPED_TEXT line = {0};
  for (int64_t row = -1; row < table->rows && !ferror(csv); row++) {
    line.length = 0;
    for (int c = 0; c < table->column_count; c++) {
      const Column *column = &table->columns[c];
      double value;
      if (row < 0) {
        text_add(&line, "%s", column->name);
      } else {
        table_read(table, column, row, 1, &value);
        add_cell(&line, column->type, value);
      }
      text_add_bytes(&line, c + 1 < table->column_count ? "," : "\n", 1);
    }
    fwrite(line.data, 1, line.length, csv);
  }
  return fflush(csv) == 0 && !ferror(csv) ? GYRO_OK
                                          : FAIL("cannot write the table: %s", strerror(errno));
}
