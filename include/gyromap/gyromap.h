/* gyromap: ensembles of particles under the structure-preserving maps of Burby, Hirvijoki and Leok.
 *
 * Describe a study, run it, read the results. The library never prints, handles no signals and
 * does not end the process: running out of memory is GYRO_FAILED, or NULL. Threads may each use
 * their own studies and results. The manual's page is docs/c-api.md. */
#ifndef GYROMAP_H
#define GYROMAP_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GYRO_API __attribute__((visibility("default")))

/* The values are also the exit statuses of the command line. */
typedef enum {
  GYRO_OK = 0,
  GYRO_FAILED = 1,
  GYRO_BAD_INPUT = 2,
  GYRO_INTERRUPTED = 3 /* with a checkpoint saved */
} gyro_status;

typedef struct gyro_study gyro_study;
typedef struct gyro_results gyro_results;

/* Why this thread's last call did not return GYRO_OK. */
GYRO_API const char *gyro_error(void);
GYRO_API const char *gyro_version(void);
/* Text for people on "settings", "systems", "methods" or "backends". NULL for any other topic.
 * Release it with gyro_free(). */
GYRO_API char *gyro_describe(const char *topic);
/* Releases text that the library has allocated. A program's own free() does too, unless it is not
 * the one that the library sees, as may be in another language. */
GYRO_API void gyro_free(void *text);
/* How many CUDA devices can be used. When there are none, gyro_error() says why. */
GYRO_API int gyro_device_count(void);

/* ---- Studies ---- */

/* NULL if there is no memory. */
GYRO_API gyro_study *gyro_study_new(void);
GYRO_API void gyro_study_release(gyro_study *study);
/* A setting by the name of its flag, without the dashes. It wins over a study file's. */
GYRO_API gyro_status gyro_study_set(gyro_study *study, const char *name, const char *value);
GYRO_API gyro_status gyro_study_read(gyro_study *study, const char *path);
/* Copies one column of starts: a state variable or a parameter, with a value for each particle.
 * If the first is "particle", they are a table of results, whose other columns are passed over. */
GYRO_API gyro_status gyro_study_set_starts(gyro_study *study, const char *name,
                                           const double *values, int64_t count);
/* A system as the text of its file. Messages and results call it `name`, and its tables' files are
 * looked for as if that were its path. */
GYRO_API gyro_status gyro_study_set_system(gyro_study *study, const char *name, const char *text);
/* Copies the values of one of the system's [tables], in place of its file. Axis i has nodes[i]
 * evenly spaced nodes, from ends[2 i] up to ends[2 i + 1]. The last axis runs fastest. */
GYRO_API gyro_status gyro_study_set_table(gyro_study *study, const char *name, int axes,
                                          const int64_t *nodes, const double *ends,
                                          const double *values);
/* The same for any axes that a table's file may have. `places` holds the nodes of each axis in
 * turn, which rise or fall. */
GYRO_API gyro_status gyro_study_set_table_on_nodes(gyro_study *study, const char *name, int axes,
                                                   const int64_t *nodes, const double *places,
                                                   const double *values);

typedef enum { GYRO_CONTINUE = 0, GYRO_CHECKPOINT = 1, GYRO_STOP = 2 } gyro_request;
typedef gyro_request gyro_progress_fn(void *context, double fraction_done);
typedef void gyro_note_fn(void *context, const char *message);
/* `progress` is called about ten times a second, and `note` with messages for the user, of which
 * the warnings start with "warning: ". Either may be NULL. */
GYRO_API void gyro_study_observe(gyro_study *study, gyro_progress_fn *progress, gyro_note_fn *note,
                                 void *context);

/* ---- Running ---- */

/* `*results` is set on GYRO_OK and GYRO_INTERRUPTED, and is NULL otherwise. */
GYRO_API gyro_status gyro_run(const gyro_study *study, gyro_results **results);
/* Finishes or extends the run in a results file. `study` may set steps or time, and where to run.
 */
GYRO_API gyro_status gyro_resume(const gyro_study *study, const char *path, gyro_results **results);
/* Compiles the study's kernel into the cache, for "cpu" or an architecture such as "sm_80".
 * `listing` may be NULL. It receives the generated C (cpu) or the PTX; release it with gyro_free().
 */
GYRO_API gyro_status gyro_compile(const gyro_study *study, const char *target, char **listing);
/* Text for people on the file that the study's "field" names. Release it with gyro_free(). */
GYRO_API gyro_status gyro_describe_field(const gyro_study *study, char **text);

/* ---- Equilibria ---- */

/* The equilibrium of a study's "field", under its "cocos", "field-scale" and "size-scale". One
 * thread at a time may use it. */
typedef struct gyro_field gyro_field;
GYRO_API gyro_status gyro_field_open(const gyro_study *study, gyro_field **field);
GYRO_API void gyro_field_release(gyro_field *field);
/* The system file of guiding centres in it, to be edited. It lives as long as the field does. */
GYRO_API const char *gyro_field_system(const gyro_field *field);
/* Evaluates `width` formulas of the position, between commas, at `count` points of three numbers
 * each, and writes `width` values for each point. `coordinates` names those numbers: "R, phi, Z",
 * or else "s, theta, zeta" or "psi_n, theta, phi". Outside the field the values are NaN. */
GYRO_API gyro_status gyro_field_evaluate(gyro_field *field, const char *formulas, int width,
                                         const char *coordinates, int64_t count,
                                         const double *points, double *values);

/* ---- Several processes ---- */

/* Blocking, ordered transfers between rank 0 and another rank, like MPI_Send and MPI_Recv. */
typedef void gyro_send_fn(void *context, int rank, const void *data, size_t size);
typedef void gyro_receive_fn(void *context, int rank, void *data, size_t size);
/* On rank 0: shares runs with ranks 1 to size - 1 until the study is released. */
GYRO_API void gyro_study_share(gyro_study *study, int size, gyro_send_fn *send,
                               gyro_receive_fn *receive, void *context);
/* On every other rank: works for rank 0 until it releases its study. `local_rank` numbers the
 * ranks of one machine from 0, and picks this one's GPU. Errors are reported by rank 0. */
GYRO_API void gyro_serve(int local_rank, gyro_send_fn *send, gyro_receive_fn *receive,
                         void *context);

/* ---- Results ---- */

/* Tables: "particles", "starts", "summary", "survival", "loss", "trajectory", "section",
 * "hits", "means", "histogram" and "points". With collisions there are also "heating" and
 * "distribution", and for particles in a field "footprint". */
GYRO_API gyro_status gyro_results_open(const char *path, gyro_results **results);
GYRO_API void gyro_results_release(gyro_results *results);
/* -1 if there is no such table. */
GYRO_API int64_t gyro_results_rows(const gyro_results *results, const char *table);
/* The name of a column, or NULL past the last. */
GYRO_API const char *gyro_results_column(const gyro_results *results, const char *table, int index);
/* 1 if that column holds whole numbers and is never empty, and otherwise 0. */
GYRO_API int gyro_results_is_whole(const gyro_results *results, const char *table, int index);
/* Copies `count` rows from `first`. An empty cell is NaN, and a status is a gyro_fate. */
GYRO_API gyro_status gyro_results_read(const gyro_results *results, const char *table,
                                       const char *column, int64_t first, int64_t count,
                                       double *values);
GYRO_API gyro_status gyro_results_export(const gyro_results *results, const char *table, FILE *csv);
/* An attribute listed in docs/file-format.md, such as "study" or "hardware", or NULL. */
GYRO_API const char *gyro_results_attribute(const gyro_results *results, const char *name);

/* log T = intercept + slope * x + spread * (a standard normal), for the breakdown time T. With s
 * the size of a swept setting, x is log(s) in the power law and 1/s in the exponential. The limits
 * are 95%. `p_sufficient` is the chance that the other law's x would help as much, if this one were
 * right. */
typedef struct {
  double intercept, slope, slope_low, slope_high, spread, log_likelihood, p_sufficient;
} gyro_law;
typedef enum {
  GYRO_FAVOURS_POWER = 0,
  GYRO_FAVOURS_EXPONENTIAL = 1,
  GYRO_NEITHER_FITS = 2,
  GYRO_CANNOT_TELL = 3,
  GYRO_TOO_FEW = 4 /* the laws are then NaN */
} gyro_verdict;
typedef struct {
  gyro_law power, exponential;
  int64_t orbits, broke_down;
  gyro_verdict verdict;
} gyro_fit;
/* Fits both laws, with censored times as bounds. `chosen` is NULL, or has an entry for each sweep
 * point, which is 0 to leave it out. */
GYRO_API gyro_status gyro_results_fit(const gyro_results *results, const char *against,
                                      const int *chosen, gyro_fit *fit);

typedef enum {
  GYRO_RUNNING = 0, /* only in a checkpoint */
  GYRO_FINISHED = 1,
  GYRO_BREAKDOWN = 2,
  GYRO_STOPPED = 3,
  GYRO_NO_CONVERGENCE = 4,
  GYRO_NON_FINITE = 5,
  GYRO_DEGENERATE = 6,
  GYRO_STEP_COLLAPSED = 7,
  GYRO_THERMALISED = 8
} gyro_fate;

#ifdef __cplusplus
}
#endif
#endif
