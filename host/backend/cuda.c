/* The CUDA back end. A batch stays on its device until it is read; between launches only two
 * counters, the number of live particles and any recorded rows cross the bus. */
#include "backend/cuda_call.h"
#include "backend/cuda_module.h"
#include "backend/pace.h"
#include "batch/device_ops.h"
#include "compile/gpu_kernel.h"

#include <stdlib.h>

enum { RESIDENT_THREADS = 512, MOST_BUFFERS = 9, MOST_STACK_BYTES = 512 << 10 };
/* A watchdog allows two seconds or more, and a hard step may cost twenty times an easy one. */
static const double LONGEST_WATCHED_LAUNCH = 0.025;

typedef struct {
  Backend base;
  Program program;
  int device;
  GpuFacts facts;
  Text image;
  CudaModule module;
  cudaEvent_t started, ended;
  void *buffers[MOST_BUFFERS];
  int buffer_count;
  Job job;
  long long *live;
  Bin *bins, *scratch;
  int64_t count;
  Pace pace;
  bool launched;
} Cuda;

static gyro_status select_device(const Cuda *cuda) {
  return cuda_checked(cuda->device, "cudaSetDevice", cudaSetDevice(cuda->device));
}

static gyro_status thrust_checked(const Cuda *cuda, const char *work, const char *error) {
  return error ? FAIL("GPU %d: %s failed: %s", cuda->device, work, error) : GYRO_OK;
}

static gyro_status new_buffer(Cuda *cuda, int64_t count, size_t size, void **buffer) {
  CUDA(cuda->device, cudaMalloc, buffer, (size_t)count * size);
  cuda->buffers[cuda->buffer_count++] = *buffer;
  return GYRO_OK;
}

static TableReader reader_of(const Program *program) {
  return (TableReader){ON_A_GPU, program->in_single};
}

static gyro_status upload_tables(Cuda *cuda) {
  const TableReader reader = reader_of(&cuda->program);
  const int64_t length = strips_length(&cuda->program.tables, reader),
                lead = strips_lead(&cuda->program.tables, reader);
  SCOPED_SPOOL room = {0};
  const double *arranged;
  double *copy;
  TRY(strips_arrange(&cuda->program.tables, reader, &room, &arranged));
  TRY(new_buffer(cuda, length, sizeof(double), (void **)&copy));
  CUDA(cuda->device, cudaMemcpy, copy, arranged - lead, (size_t)length * sizeof(double),
       cudaMemcpyHostToDevice);
  cuda->job.tables = copy + lead;
  return GYRO_OK;
}

static gyro_status clear_sums(const Cuda *cuda) {
  CUDA(cuda->device, cudaMemset, cuda->job.sums, 0, (size_t)cuda->program.sum_words * sizeof(Word));
  return GYRO_OK;
}

static gyro_status allocate(Backend *b, int64_t count) {
  Cuda *cuda = (Cuda *)b;
  const Program *program = &cuda->program;
  Job *job = &cuda->job;
  TRY(select_device(cuda));
  cuda->pace = (Pace){.width = (int64_t)cuda->facts.multiprocessors * RESIDENT_THREADS,
                      .most_particles = program->rows_a_step ? LESSER(count, ROW_LIMIT) : count};
  *job = (Job){.rules = program->view.rules,
               .stride = count,
               .row_limit = (unsigned long long)LESSER(64 * count, ROW_LIMIT)};
  const int64_t rows = (int64_t)job->row_limit + program->rows_a_step * cuda->pace.most_particles;
  double *points;
  TRY(new_buffer(cuda, program->point_values, sizeof(double), (void **)&points));
  TRY(new_buffer(cuda, count * program->record_width, sizeof(double), (void **)&job->records));
  TRY(new_buffer(cuda, count, sizeof(long long), (void **)&cuda->live));
  TRY(new_buffer(cuda, count, sizeof(Bin), (void **)&cuda->bins));
  TRY(new_buffer(cuda, count, sizeof(Bin), (void **)&cuda->scratch));
  TRY(new_buffer(cuda, 1, sizeof(Counters), (void **)&job->counters));
  if (program->rows_a_step)
    TRY(new_buffer(cuda, rows * program->row_width, sizeof(double), (void **)&job->rows));
  CUDA(cuda->device, cudaMemcpy, points, program->points,
       (size_t)program->point_values * sizeof(double), cudaMemcpyHostToDevice);
  if (program->sum_words)
    TRY(new_buffer(cuda, program->sum_words, sizeof(Word), (void **)&job->sums));
  if (program->sum_words) TRY(clear_sums(cuda));
  if (program->tables.length) TRY(upload_tables(cuda));
  job->points = cuda->program.view.points = points;
  cuda->program.view.records = job->records;
  cuda->program.view.stride = count;
  return GYRO_OK;
}

static double *values_at(const Cuda *cuda, int offset) {
  return cuda->job.records + offset * cuda->job.stride;
}

static gyro_status sample(Backend *b, const Draw *draw, int64_t first_particle, int64_t count) {
  const Cuda *cuda = (Cuda *)b;
  TRY(select_device(cuda));
  return thrust_checked(cuda, "drawing the starts",
                        device_draw(draw, first_particle, count, values_at(cuda, draw->offset)));
}

static gyro_status copy(const Cuda *cuda, void *to, const void *from, int64_t doubles,
                        enum cudaMemcpyKind direction) {
  TRY(select_device(cuda));
  CUDA(cuda->device, cudaMemcpy, to, from, (size_t)doubles * sizeof(double), direction);
  return GYRO_OK;
}

static gyro_status write_values(Backend *b, int offset, int64_t first, int64_t count,
                                const double *values) {
  return copy((Cuda *)b, values_at((Cuda *)b, offset) + first, values, count,
              cudaMemcpyHostToDevice);
}

static gyro_status read_values(Backend *b, int offset, int64_t first, int64_t count,
                               double *values) {
  return copy((Cuda *)b, values, values_at((Cuda *)b, offset) + first, count,
              cudaMemcpyDeviceToHost);
}

static gyro_status list_running(Cuda *cuda) {
  long long listed = 0;
  double steps_left = 0;
  TRY(thrust_checked(
      cuda, "compacting the live particles",
      device_list_running(&cuda->program.view, cuda->count, cuda->live, &listed, &steps_left)));
  pace_restart(&cuda->pace, listed, steps_left);
  return GYRO_OK;
}

static gyro_status begin(Backend *b, Pass pass, int64_t count) {
  Cuda *cuda = (Cuda *)b;
  TRY(select_device(cuda));
  cuda->count = count;
  pace_begin(&cuda->pace, pass);
  return list_running(cuda);
}

static gyro_status launch(Backend *b, double seconds) {
  Cuda *cuda = (Cuda *)b;
  if (!cuda->pace.progress.live) return GYRO_OK;
  TRY(select_device(cuda));
  pace_plan(&cuda->pace, cuda->facts.watchdog ? LESSER(seconds, LONGEST_WATCHED_LAUNCH) : seconds,
            cuda->live, &cuda->job);
  CUDA(cuda->device, cudaMemset, cuda->job.counters, 0, sizeof(Counters));
  CUDA(cuda->device, cudaEventRecord, cuda->started, NULL);
  TRY(cuda_module_launch(&cuda->module, cuda->pace.pass, &cuda->job));
  CUDA(cuda->device, cudaEventRecord, cuda->ended, NULL);
  cuda->launched = true;
  return GYRO_OK;
}

static gyro_status collect_launch(Cuda *cuda, RowLog *rows) {
  TRY(select_device(cuda));
  float milliseconds;
  Counters counters;
  CUDA(cuda->device, cudaEventSynchronize, cuda->ended);
  CUDA(cuda->device, cudaEventElapsedTime, &milliseconds, cuda->started, cuda->ended);
  CUDA(cuda->device, cudaMemcpy, &counters, cuda->job.counters, sizeof counters,
       cudaMemcpyDeviceToHost);
  if (counters.rows) {
    double *room;
    TRY(row_log_extend(rows, (int64_t)counters.rows, &room));
    TRY(copy(cuda, room, cuda->job.rows, (int64_t)counters.rows * rows->width,
             cudaMemcpyDeviceToHost));
  }
  return pace_account(&cuda->pace, &cuda->job, (double)counters.steps, 1e-3 * milliseconds)
             ? list_running(cuda)
             : GYRO_OK;
}

static gyro_status finish(Backend *b, Progress *progress, RowLog *rows) {
  Cuda *cuda = (Cuda *)b;
  if (cuda->launched) TRY(collect_launch(cuda, rows));
  cuda->launched = false;
  *progress = cuda->pace.progress;
  return GYRO_OK;
}

static gyro_status reduce(Backend *b, Histogram *histogram) {
  const Cuda *cuda = (Cuda *)b;
  if (!cuda->count) return GYRO_OK;
  TRY(select_device(cuda));
  long long count = 0;
  Bin *room;
  TRY(thrust_checked(
      cuda, "reducing the statistics",
      device_tally(&cuda->program.view, cuda->count, cuda->bins, cuda->scratch, &count)));
  TRY(histogram_extend(histogram, count, &room));
  return copy(cuda, room, cuda->bins, count * histogram->bins.width, cudaMemcpyDeviceToHost);
}

static gyro_status collect(Backend *b, Word *sums) {
  const Cuda *cuda = (Cuda *)b;
  SCOPED_SPOOL own = {0};
  TRY(spool_reserve(&own, (size_t)cuda->program.sum_words));
  TRY(copy(cuda, own.data, cuda->job.sums, cuda->program.sum_words, cudaMemcpyDeviceToHost));
  words_add(sums, (const Word *)own.data, cuda->program.sum_words);
  return clear_sums(cuda);
}

/* Errors here cannot harm a result that has been read, and must not hide an earlier one. */
static void release(Backend *b) {
  Cuda *cuda = (Cuda *)b;
  cudaSetDevice(cuda->device);
  cudaDeviceSynchronize();
  for (int i = 0; i < cuda->buffer_count; i++) cudaFree(cuda->buffers[i]);
  if (cuda->started) cudaEventDestroy(cuda->started);
  if (cuda->ended) cudaEventDestroy(cuda->ended);
  cuda_module_release(&cuda->module);
  cudaGetLastError();
  text_release(&cuda->image);
  free(cuda);
}

/* At a kernel's first launch, the driver reserves a stack for every thread that could be resident.
 * So each is launched on no particles, before the free memory is shared out, and while `auto` can
 * still take the CPU. */
static gyro_status try_kernels(Cuda *cuda) {
  const int stack = cuda->module.stack_bytes;
  const double reserved = (double)stack * cuda->facts.resident_threads;
  size_t free_bytes, total_bytes;
  CUDA(cuda->device, cudaMemGetInfo, &free_bytes, &total_bytes);
  if (stack > MOST_STACK_BYTES)
    return FAIL("GPU %d: the system is too large: its kernel needs %d bytes of stack, and a thread "
                "can have %d",
                cuda->device, stack, MOST_STACK_BYTES);
  if (reserved > (double)free_bytes)
    return FAIL("GPU %d has too little free memory for this system: the stacks of its %d threads "
                "take %.3g GB, and %.3g GB are free",
                cuda->device, cuda->facts.resident_threads, 1e-9 * reserved,
                1e-9 * (double)free_bytes);
  TRY(cuda_module_launch(&cuda->module, PASS_START, &cuda->job));
  TRY(cuda_module_launch(&cuda->module, PASS_ADVANCE, &cuda->job));
  return cuda_checked(cuda->device, "the first launch", cudaDeviceSynchronize());
}

/* A fifth of the free memory is left for Thrust's own use. */
static gyro_status measure_capacity(Cuda *cuda) {
  const Program *program = &cuda->program;
  size_t free_bytes, total_bytes;
  CUDA(cuda->device, cudaMemGetInfo, &free_bytes, &total_bytes);
  const double room = 0.8 * (double)free_bytes -
                      8.0 * (double)(program->point_values + program->sum_words +
                                     strips_length(&program->tables, reader_of(program)));
  const double particle = 8.0 * (program->record_width + 1) + 3.0 * sizeof(Bin),
               row = program->rows_a_step ? 8.0 * program->row_width : 0;
  const double few = room / (particle + (64 + program->rows_a_step) * row),
               many = (room - (1 + program->rows_a_step) * row * ROW_LIMIT) / particle;
  cuda->base.capacity = (int64_t)GREATER(few, many);
  return cuda->base.capacity > 0
             ? GYRO_OK
             : FAIL("GPU %d has too little free memory: %zu bytes", cuda->device, free_bytes);
}

gyro_status cuda_open(const Program *program, int device, const Notes *notes, Backend **backend) {
  static const BackendOps OPS = {allocate, sample, write_values, read_values, begin,
                                 launch,   finish, reduce,       collect,     release};
  Cuda *cuda = memory_new(1, sizeof *cuda);
  *cuda = (Cuda){.base = {.ops = &OPS}, .program = *program, .device = device};
  *backend = &cuda->base;
  TRY(cuda_facts(device, &cuda->facts));
  snprintf(cuda->base.description, sizeof cuda->base.description, "%s", cuda->facts.description);
  cuda->base.peak_rate = cuda->facts.peak_rate;
  TRY(gpu_kernel_compile(program->source, program->in_single, cuda->facts.architecture,
                         GPU_LOADABLE, notes, &cuda->image));
  TRY(select_device(cuda));
  TRY(cuda_module_load(&cuda->module, device, cuda->image.data));
  CUDA(device, cudaEventCreate, &cuda->started);
  CUDA(device, cudaEventCreate, &cuda->ended);
  TRY(try_kernels(cuda));
  return measure_capacity(cuda);
}
