/* The generated header, system.h, that makes the files in kernels/ into one system's kernel.
 * kernels/particle/contract.h says what it holds. */
#pragma once
#include "method/methods.h"

/* What is decided when a kernel is compiled. Every number is a run-time input instead. */
typedef struct {
  bool statistics, recording, has_tolerance, slow_start;
  const LocatedText *stops, *sections;
  enum { CROSSING_UP, CROSSING_DOWN, CROSSING_BOTH } direction;
  int stop_count, section_count;
  const int *own_parameters; /* the inputs that differ by particle */
  int own_parameter_count;
} KernelOptions;

/* The most that one particle records. */
int kernel_rows_a_step(const KernelOptions *options);

gyro_status source_generate(Model *model, const Method *method, const KernelOptions *options,
                            Text *source);
