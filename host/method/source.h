/* The generated header, system.h, that makes the files in kernels/ into one system's kernel.
 * kernels/particle/contract.h says what it holds. */
#pragma once
#include "method/methods.h"

/* What is decided when a kernel is compiled. Every number is a run-time input instead. */
typedef struct {
  bool statistics, has_tolerance, slow_start, carries_tangent;
  bool steps_call_flow;  /* for a diagnostic */
  bool timed;            /* the record holds the times */
  bool paced;            /* an operator sets each particle's dt */
  LocatedText invariant; /* its text may be NULL */
  const LocatedText *stops, *sections;
  enum { CROSSING_UP, CROSSING_DOWN, CROSSING_BOTH } direction;
  int stop_count, section_count;
  const int *own_parameters; /* the inputs that differ by particle */
  int own_parameter_count;
} KernelOptions;

/* Adds the formulas that every kernel has, to a model that its method has derived. Functions that
 * are added later must be apart, or they would change how the step is rounded. */
gyro_status source_derive(Model *model, const Method *method, const KernelOptions *options);
gyro_status source_write(Model *model, const Method *method, const KernelOptions *options,
                         Text *source);
