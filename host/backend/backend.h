/* A place where a batch of particles lives and is advanced: a CPU, a GPU or another process. */
#pragma once
#include "batch/draw.h"
#include "table/strips.h"
#include "tally/histogram.h"
#include "tally/words.h"

/* What a back end needs to know of a run. */
typedef struct {
  const char *source;
  bool in_single; /* --precision single */
  const double *points;
  int64_t point_values;
  StoredTables tables;
  BatchView view; /* without records or points */
  int64_t sum_words;
  int record_width, row_width;
  int rows_a_step; /* the most that one particle records */
} Program;

typedef enum { PASS_START, PASS_ADVANCE } Pass;

typedef struct {
  int64_t live;
  double steps_left; /* if none ends early */
} Progress;

typedef struct Backend Backend;
typedef struct {
  /* Once, for batches of up to `count` <= capacity. */
  gyro_status (*allocate)(Backend *b, int64_t count);
  gyro_status (*sample)(Backend *b, const Draw *draw, int64_t first_particle, int64_t count);
  gyro_status (*write)(Backend *b, int offset, int64_t first, int64_t count, const double *values);
  gyro_status (*read)(Backend *b, int offset, int64_t first, int64_t count, double *values);
  /* Takes the first `count` particles as the batch. */
  gyro_status (*begin)(Backend *b, Pass pass, int64_t count);
  /* Works for about `seconds`, starting in launch() if it can and ending in finish(). */
  gyro_status (*launch)(Backend *b, double seconds);
  gyro_status (*finish)(Backend *b, Progress *progress, RowLog *rows);
  gyro_status (*reduce)(Backend *b, Histogram *histogram);
  /* Adds its sums to these, and begins its own again from 0. */
  gyro_status (*collect)(Backend *b, Word *sums);
  void (*release)(Backend *b);
} BackendOps;

struct Backend {
  const BackendOps *ops;
  char description[200];
  int64_t capacity;
  double peak_rate; /* FP64 instructions a second where the hardware tells; otherwise 0 */
  char no_gpu[400]; /* why `auto` could not take one, or empty */
  bool gpu_failed;  /* one was there */
};

/* These set *backend before anything can fail, and the caller releases it. */
gyro_status cpu_open(const Program *program, int threads, int lanes, const Notes *notes,
                     Backend **backend);
gyro_status cuda_open(const Program *program, int device, const Notes *notes, Backend **backend);

/* `threads` and `lanes` are 0 for as many as there are. */
int cpu_threads(int threads);
void cpu_describe(int threads, int lanes, char *text, size_t size);

typedef struct {
  char description[200];
  int architecture, multiprocessors;
  int resident_threads; /* the most that it can hold at once */
  bool watchdog;
  double clock, peak_rate, single_rate; /* the last is of FP32 instructions */
} GpuFacts;

/* Fails, with what is missing, where there is no GPU to use. */
gyro_status cuda_count(int *devices);
/* Whether there is a driver, which does not work. */
bool cuda_is_faulty(void);
gyro_status cuda_facts(int device, GpuFacts *facts);
