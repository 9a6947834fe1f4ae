/* The CPU back end: threads that each feed the vector kernel from one queue. */
#include "backend/pace.h"
#include "base/clock.h"
#include "base/random.h"
#include "base/text.h"
#include "base/workers.h"
#include "compile/cpu_kernel.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_BYTES = 64 << 20 };
/* Each thread has sums of its own while they all fit in so many words, and a gap after them, so
 * that no two write to one cache line. */
enum { MOST_OWN_WORDS = 1 << 24, GAP_WORDS = 16 };
static const double LONGEST_LAUNCH = 0.05;

typedef struct {
  Backend base;
  Program program;
  CpuKernel kernel;
  int threads;
  Workers *workers;
  Spool records, live, rows, strips;
  Words sums;
  int sum_copies;
  const double *tables;
  int64_t count;
  Pace pace;
  double seconds;
} Cpu;

typedef struct {
  const Job *job;
  CpuEntry *entry;
  int groups, threads_begun;
  long long next;
  int64_t sums_apart; /* from one thread's to the next one's */
} Queue;

static long long *live_list(const Cpu *cpu) { return (long long *)cpu->live.data; }
static double *values_at(const Cpu *cpu, int offset) {
  return cpu->records.data + offset * cpu->program.view.stride;
}

static gyro_status allocate(Backend *b, int64_t count) {
  Cpu *cpu = (Cpu *)b;
  /* An odd number of cache lines apart, a record's numbers do not evict each other. */
  const int64_t stride = ((count + 7) / 8 | 1) * 8;
  const int64_t in_flight = (int64_t)cpu->threads * cpu->kernel.groups * cpu->kernel.lanes;
  TRY(spool_reserve(&cpu->records, (size_t)(stride * cpu->program.record_width)));
  TRY(spool_reserve(&cpu->live, (size_t)stride));
  if (cpu->program.rows_a_step)
    TRY(spool_reserve(&cpu->rows, (size_t)((ROW_LIMIT + 2 * in_flight * cpu->program.rows_a_step) *
                                           cpu->program.row_width)));
  const int64_t own_words = cpu->program.sum_words + GAP_WORDS;
  cpu->sum_copies = cpu->threads * own_words <= MOST_OWN_WORDS ? cpu->threads : 1;
  if (cpu->program.sum_words) TRY(words_clear(&cpu->sums, cpu->sum_copies * own_words));
  const TableReader reader = {cpu->kernel.lanes, cpu->program.in_single};
  TRY(strips_arrange(&cpu->program.tables, reader, &cpu->strips, &cpu->tables));
  cpu->program.view.records = cpu->records.data;
  cpu->program.view.points = cpu->program.points;
  cpu->program.view.stride = stride;
  cpu->pace = (Pace){.width = in_flight, .most_particles = count};
  return workers_start((int)LESSER(cpu->threads, GREATER(count, 1)), &cpu->workers);
}

static gyro_status sample(Backend *b, const Draw *draw, int64_t first_particle, int64_t count) {
  double *values = values_at((Cpu *)b, draw->offset), pair[2] = {0};
  for (int64_t i = 0; i < count; i++) {
    if (draw->kind == DRAW_UNIFORM || draw->kind == DRAW_NORMAL)
      uniform_pair(draw->seed, (uint32_t)draw->stream, 0,
                   (uint64_t)((first_particle + i) % draw->per_point), pair);
    values[i] = draw_value(draw, first_particle + i, pair[0], pair[1]);
  }
  return GYRO_OK;
}

static gyro_status write_values(Backend *b, int offset, int64_t first, int64_t count,
                                const double *values) {
  memcpy(values_at((Cpu *)b, offset) + first, values, (size_t)count * sizeof(double));
  return GYRO_OK;
}

static gyro_status read_values(Backend *b, int offset, int64_t first, int64_t count,
                               double *values) {
  memcpy(values, values_at((Cpu *)b, offset) + first, (size_t)count * sizeof(double));
  return GYRO_OK;
}

static void list_running(Cpu *cpu) {
  int64_t listed = 0;
  double steps_left = 0;
  for (int64_t i = 0; i < cpu->count; i++) {
    if (!is_running(&cpu->program.view, i)) continue;
    live_list(cpu)[listed++] = i;
    steps_left += steps_to_go(&cpu->program.view, i);
  }
  pace_restart(&cpu->pace, listed, steps_left);
}

static gyro_status begin(Backend *b, Pass pass, int64_t count) {
  Cpu *cpu = (Cpu *)b;
  cpu->count = count;
  pace_begin(&cpu->pace, pass);
  list_running(cpu);
  return GYRO_OK;
}

static gyro_status launch(Backend *b, double seconds) {
  ((Cpu *)b)->seconds = seconds;
  return GYRO_OK;
}

static long long take(void *context) {
  Queue *queue = context;
  const Job *job = queue->job;
  if (job->rows && __atomic_load_n(&job->counters->rows, __ATOMIC_RELAXED) >= job->row_limit)
    return -1;
  const long long position = __atomic_fetch_add(&queue->next, 1, __ATOMIC_RELAXED);
  return position < job->count ? job->live[position] : -1;
}

static void drain(void *context) {
  Queue *queue = context;
  Job job = *queue->job;
  if (job.sums && !job.shares_sums)
    job.sums += queue->sums_apart * __atomic_fetch_add(&queue->threads_begun, 1, __ATOMIC_RELAXED);
  queue->entry(&job, queue->groups, take, queue);
}

static void run_slice(Cpu *cpu, Counters *counters, double seconds) {
  Job job = {.rules = cpu->program.view.rules,
             .records = cpu->records.data,
             .stride = cpu->program.view.stride,
             .points = cpu->program.points,
             .tables = cpu->tables,
             .counters = counters,
             .rows = cpu->rows.data,
             .row_limit = ROW_LIMIT,
             .sums = words_of(&cpu->sums),
             .shares_sums = cpu->sum_copies < cpu->threads};
  pace_plan(&cpu->pace, seconds, live_list(cpu), &job);
  /* A few particles are spread over the threads before any thread takes a second group. */
  const int64_t vectors = (job.count + cpu->kernel.lanes - 1) / cpu->kernel.lanes;
  const int threads = (int)LESSER(vectors, cpu->threads),
            groups = (int)LESSER((vectors + threads - 1) / threads, cpu->kernel.groups);
  CpuEntry *entry = cpu->pace.pass == PASS_START ? cpu->kernel.start : cpu->kernel.advance;
  Queue queue = {&job, entry, groups, .sums_apart = cpu->program.sum_words + GAP_WORDS};
  counters->steps = 0;
  const double started = clock_seconds();
  workers_run(cpu->workers, threads, drain, &queue);
  job.count = LESSER(queue.next, job.count);
  if (pace_account(&cpu->pace, &job, (double)counters->steps, clock_seconds() - started))
    list_running(cpu);
}

static gyro_status finish(Backend *b, Progress *progress, RowLog *rows) {
  Cpu *cpu = (Cpu *)b;
  Counters counters = {0};
  const double deadline = clock_seconds() + cpu->seconds;
  double left = cpu->seconds;
  while (cpu->pace.progress.live && counters.rows < ROW_LIMIT && left > cpu->seconds / 50) {
    run_slice(cpu, &counters, LESSER(left, LONGEST_LAUNCH));
    left = deadline - clock_seconds();
  }
  *progress = cpu->pace.progress;
  if (!counters.rows) return GYRO_OK;
  double *room;
  TRY(row_log_extend(rows, (int64_t)counters.rows, &room));
  memcpy(room, cpu->rows.data, counters.rows * (size_t)rows->width * sizeof(double));
  return GYRO_OK;
}

static gyro_status reduce(Backend *b, Histogram *histogram) {
  const Cpu *cpu = (Cpu *)b;
  return histogram_add_particles(histogram, &cpu->program.view, cpu->count);
}

static gyro_status collect(Backend *b, Word *sums) {
  Cpu *cpu = (Cpu *)b;
  const int64_t words = cpu->program.sum_words;
  for (int copy = 0; copy < cpu->sum_copies; copy++)
    words_add(sums, words_of(&cpu->sums) + copy * (words + GAP_WORDS), words);
  return words_clear(&cpu->sums, cpu->sums.count);
}

static void release(Backend *b) {
  Cpu *cpu = (Cpu *)b;
  workers_release(cpu->workers);
  cpu_kernel_release(&cpu->kernel);
  spool_release(&cpu->records);
  spool_release(&cpu->live);
  spool_release(&cpu->rows);
  spool_release(&cpu->strips);
  spool_release(&cpu->sums.room);
  free(cpu);
}

int cpu_threads(int threads) { return threads ? threads : workers_available(); }

void cpu_describe(int threads, int lanes, char *text, size_t size) {
  char line[256], *model = "CPU";
  FILE *facts = fopen("/proc/cpuinfo", "re");
  while (facts && fgets(line, sizeof line, facts))
    if (strncmp(line, "model name", strlen("model name")) == 0 && strchr(line, ':')) {
      model = text_trim(strchr(line, ':') + 1);
      break;
    }
  if (facts) fclose(facts);
  threads = cpu_threads(threads);
  lanes = lanes ? lanes : cpu_widest_lanes();
  snprintf(text, size, "%.100s, %d thread%s, %s", model, threads, threads > 1 ? "s" : "",
           lanes == 8   ? "AVX-512"
           : lanes == 4 ? "AVX2"
           : lanes == 2 ? "2 lanes"
                        : "1 lane");
}

gyro_status cpu_open(const Program *program, int threads, int lanes, const Notes *notes,
                     Backend **backend) {
  static const BackendOps OPS = {allocate, sample, write_values, read_values, begin,
                                 launch,   finish, reduce,       collect,     release};
  Cpu *cpu = memory_new(1, sizeof *cpu);
  *cpu = (Cpu){.base = {.ops = &OPS}, .program = *program, .threads = cpu_threads(threads)};
  *backend = &cpu->base;
  cpu->base.capacity =
      GREATER(BATCH_BYTES / (8 * program->record_width), 8192 * (int64_t)cpu->threads);
  cpu_describe(threads, lanes, cpu->base.description, sizeof cpu->base.description);
  return cpu_kernel_load(&cpu->kernel, program->source, program->in_single, lanes, notes);
}
