/* The CUDA back end on the stand-in: what it does with devices, memory, launches and failures. */
#include "abi/job.h"
#include "abi/philox.h"
#include "batch/device_ops.h"
#include "standin/standin.h"
#include "support/harness.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

OPTIMISED_SUITE(backend);

#define PLAIN                                                                                      \
  "system=figure-eight hbar=0.1 start=x=uniform(1.6,2.2) start=y=uniform(-0.2,0.2) window=10"
#define SMALL PLAIN " particles=5 steps=30"

static void expect_same_as_cpu(const char *settings) {
  expect_same_bits(RUN("%s", settings), RUN("%s backend=cpu", settings));
  cr_expect_eq(standin.held, 0);
}

Test(backend, same_bits_for_counts_that_do_not_fill_a_block) {
  const int counts[] = {1, 31, 127, 128, 129, 1000};
  for (int i = 0; i < COUNT_OF(counts); i++)
    expect_same_as_cpu(TEXT(PLAIN " steps=40 seed=18446744073709551557 particles=%d", counts[i]));
}

Test(backend, same_bits_for_every_method_and_algebraic_system) {
  const char *runs[] = {"system=figure-eight hbar=0.1 start=x=grid(1.5,2.2,9)",
                        "system=quadratic hbar=0.1 tau=100 start=x=uniform(1,2) particles=9",
                        "system=tokamak dt=0.25 start=u=grid(0.1,0.5,3)",
                        "system=hidden-gravity dt=0.5 start=q=grid(0.5,1,3)"};
  const char *methods[] = {"", "method=midpoint", "method=rk4"};
  for (int i = 0; i < COUNT_OF(runs); i++)
    for (int m = 0; m < COUNT_OF(methods); m++)
      expect_same_as_cpu(TEXT("%s %s steps=60 window=20", runs[i], methods[m]));
}

Test(backend, same_bits_for_the_methods_of_high_order) {
  const char *methods[] = {"galerkin", "gauss", "rk8"};
  for (int m = 0; m < COUNT_OF(methods); m++)
    expect_same_as_cpu(
        TEXT("system=systems/coupled.ini method=%s dt=0.3 steps=12 window=4 section=y "
             "start=x=grid(0.2,0.5,3) start=y=-0.3 start=z=0.4 start=u=0.2",
             methods[m]));
}

Test(backend, same_bits_with_every_option) {
  expect_same_as_cpu(
      "system=figure-eight hbar=0.1,0.2 tolerance=0,1e-4 start=x=grid(1.5,2.2,5) "
      "start=mu=uniform(1,2) "
      "start-velocity=slow start-offset=0.1 steps=200 window=20 on-breakdown=stop record-every=3 "
      "record-particles=2 section=y stop=x<-1");
}

static void expect_close_to_cpu(const char *settings) {
  const gyro_results *gpu = RUN("%s", settings), *cpu = RUN("%s backend=cpu", settings);
  const char *name;
  for (int c = 0; (name = gyro_results_column(cpu, "particles", c)); c++)
    for (int64_t row = 0; row < gyro_results_rows(cpu, "particles"); row++)
      if (!isnan(PARTICLE(cpu, name, row)))
        EXPECT_NEAR(PARTICLE(gpu, name, row), PARTICLE(cpu, name, row), 1e-10);
  cr_expect_eq(SUMMARY(gpu, "failed", 0), 0);
}

Test(backend, other_functions_agree_to_1e_10) {
  const char *methods[] = {"lorentz", "midpoint", "rk4"};
  for (int m = 0; m < COUNT_OF(methods); m++)
    expect_close_to_cpu(TEXT(
        "system=lotka-volterra method=%s hbar=0.05 steps=100 start=x=normal(2,0.1) particles=5",
        methods[m]));
  write_file("all.ini", "[system]\ncoordinates = x, y\nmagnetic_field = 3\nhamiltonian = "
                        "sin(x)*cos(y) + tan(x/9) + atan(y) + "
                        "atan2(x, y) + exp(x) + log(y) + sinh(x) + cosh(y) + tanh(x) + "
                        "y^x\n[observables]\nfar = sin(1e12 + time_like)\n"
                        "[parameters]\ntime_like = 1\n");
  expect_close_to_cpu(
      "system=all.ini method=rk4 dt=0.01 steps=10 start=x=grid(-1,1,5) start=y=1.5");
}

Test(backend, draws_take_particle_numbers_beyond_32_bits) {
  const Draw draw = {.kind = DRAW_UNIFORM, .stream = 1, .b = 1, .per_point = 1LL << 39, .seed = 9};
  double *device, drawn;
  cr_assert_eq(cudaMalloc((void **)&device, sizeof drawn), cudaSuccess);
  cr_assert_null(device_draw(&draw, (5LL << 32) + 3, 1, device));
  cudaMemcpy(&drawn, device, sizeof drawn, cudaMemcpyDeviceToHost);
  cudaFree(device);
  EXPECT_NEAR(drawn, random_block(9, (5ULL << 32) + 3, 1).words[1] * 0x1p-32, 0x1p-21);
}

Test(backend, the_random_numbers_are_curand_s) {
  for (unsigned long long i = 0; i < 200; i++) {
    const unsigned long long seed = i * i * 0x9E3779B97F4A7C15ULL, particle = i << i % 40,
                             block = (i % 2 ? FIRST_COLLISION_BLOCK : 0) + (i << i % 45);
    unsigned wanted[4];
    curand_block(seed, particle, block, wanted);
    const RandomBlock found = random_block(seed, particle, block);
    cr_expect_arr_eq(found.words, wanted, sizeof wanted);
  }
}

Test(backend, several_devices_give_the_same_bits) {
  standin.devices = 3;
  expect_same_as_cpu(PLAIN " particles=301 steps=40 record-every=9 devices=all");
  cr_expect(standin.launches[0] && standin.launches[1] && standin.launches[2]);
  const long before = standin.launches[1];
  expect_same_as_cpu(PLAIN " particles=301 steps=40 devices=2,0");
  cr_expect_eq(standin.launches[1], before);
  expect_error(GYRO_BAD_INPUT, SMALL " devices=3", "names GPU 3");
}

Test(backend, an_ensemble_larger_than_memory_runs_in_batches) {
  standin.memory = 60000;
  standin.threads_a_multiprocessor = 0;
  expect_same_as_cpu(PLAIN " particles=1001 steps=25");
  expect_same_as_cpu(PLAIN " particles=101 steps=25 record-every=1");
  standin.memory = 100;
  expect_error(GYRO_FAILED, SMALL, "too little free memory");
}

Test(backend, launches_stay_well_under_a_watchdog) {
  standin.watchdog = true;
  standin.seconds_per_instruction = 5e-7;
  expect_same_as_cpu(PLAIN " particles=3 steps=20000");
  cr_expect_gt(standin.device_seconds, 4, "one launch would have been killed");
  cr_expect_lt(standin.longest_launch, 0.1);
}

static gyro_request watch_clock(void *context, double fraction) {
  (void)fraction;
  double *times = context;
  times[1] = fmax(times[1], standin.device_seconds - times[0]);
  times[0] = standin.device_seconds;
  return standin.device_seconds > 3 ? GYRO_STOP : GYRO_CONTINUE;
}

Test(backend, an_interrupt_is_heard_within_a_second_of_device_time) {
  standin.seconds_per_instruction = 5e-7;
  double times[2] = {0};
  gyro_study *study = study_of(PLAIN " particles=3 steps=1e15 output=run.h5");
  gyro_study_observe(study, watch_clock, NULL, times);
  cr_expect_eq(try_study(study), GYRO_INTERRUPTED);
  cr_expect(times[1] > 0 && times[1] < 0.5, "%g s between two looks", times[1]);
}

Test(backend, only_summaries_cross_the_bus_and_the_step_loop_has_no_global_traffic) {
  Standin seen[2];
  for (int i = 0; i < 2; i++) {
    /* Audits and the ends of windows do go through memory, so the steps lie between them. */
    RUN(PLAIN " backend=cpu particles=64 steps=4300 window=4200 output=%d.h5", i);
    standin_reset();
    standin.seconds_per_instruction = 2e-6;
    resume(TEXT("%d.h5", i), TEXT("backend=cuda steps=%d", i ? 6800 : 4303));
    seen[i] = standin;
  }
  const long launches = seen[1].launches[0] - seen[0].launches[0];
  cr_assert_gt(launches, 10);
  cr_expect_eq(seen[1].bytes_up, seen[0].bytes_up);
  cr_expect_eq(seen[1].bytes_down - seen[0].bytes_down, launches * sizeof(Counters));
  cr_expect_eq(seen[1].advancing.most_global_accesses, seen[0].advancing.most_global_accesses);
}

Test(backend, a_planar_step_takes_at_most_300_fp64_instructions_in_any_units) {
  write_file("a.ini",
             "[system]\ncoordinates = x, y\nmagnetic_field = B0*b\nhamiltonian = B0*b/k\n"
             "[parameters]\nk = 1\nB0 = 1\n[definitions]\nb = 2 + k*(y^2 - x^2 + k*x^4/4)\n");
  const char *studies[] = {
      "system=figure-eight start=x=uniform(1.6,2.2)", "system=a.ini start=x=uniform(1.6,2.2)",
      "system=a.ini param=k=1e18 param=B0=1e-25 start=x=uniform(1.6e-9,2.2e-9)",
      "system=a.ini param=k=1e-42 param=B0=1e9 start=x=uniform(1.6e21,2.2e21)"};
  double counts[COUNT_OF(studies)];
  for (int i = 0; i < COUNT_OF(studies); i++) {
    RUN("%s start=y=0 backend=cpu hbar=0.05 particles=8 steps=1100 output=%d.h5", studies[i], i);
    standin_reset();
    resume(TEXT("%d.h5", i), "backend=cuda steps=2100");
    counts[i] = standin.advancing.fp64 / 8000;
  }
  cr_expect_leq(counts[0], 300);
  EXPECT_NEAR(counts[2], counts[1], 1);
  EXPECT_NEAR(counts[3], counts[1], 1);
}

/* A wrong term in the Jacobian changes no result. It shows only as more residuals, of 1800 each. */
Test(backend, a_tokamak_step_takes_at_most_four_residuals) {
  RUN("system=tokamak dt=0.25 start=u=0.5 backend=cpu steps=1100 output=a.h5");
  standin_reset();
  resume("a.h5", "backend=cuda steps=1200");
  cr_log_info("%g FP64 instructions a step", standin.advancing.fp64 / 100);
  cr_expect_lt(standin.advancing.fp64 / 100, 14000);
}

Test(backend, compaction_keeps_warps_full) {
  standin.seconds_per_instruction = 2e-6;
  const gyro_results *r =
      RUN("system=systems/circle.ini dt=0.001 steps=1e5 particles=2048 start=k=uniform(0,1) "
          "stop=time>0.003*1000^k");
  cr_assert_eq(SUMMARY(r, "stopped", 0), 2048);
  /* Without it, a warp would wait for its longest-lived particle, and be about a fifth full. */
  const double full = standin.advancing.fp64 / standin.advancing.fp64_slots;
  cr_log_info("warps are %.0f%% full", 100 * full);
  cr_expect_gt(full, 0.75);
}

Test(backend, auto_picks_by_size_and_rate_and_says_so) {
  standin.multiprocessors = 40;
  expect_holds(
      gyro_results_attribute(RUN(PLAIN " backend=auto threads=1 steps=1 particles=4"), "hardware"),
      "1 thread");
  expect_holds(notes_given(), "auto picks the CPU");
  expect_holds(
      gyro_results_attribute(RUN(PLAIN " backend=auto steps=1 particles=9000"), "hardware"),
      "GPU 0");
  expect_holds(notes_given(), "auto picks the GPU");
  standin.single_to_double = 64;
  expect_holds(gyro_results_attribute(RUN(PLAIN " backend=auto steps=1 particles=9000 threads=64"),
                                      "hardware"),
               "64 threads");
}

static double estimated_gain(const char *settings) {
  return strtod(strstr(notes_of(settings), "estimated at ") + strlen("estimated at "), NULL);
}

/* With 2 units, a warp takes 16 cycles to issue. With 32 it takes one, beside the same latency. */
Test(backend, auto_allows_for_a_consumer_card_in_a_small_ensemble) {
  const char *settings = PLAIN " backend=auto threads=1 steps=1 particles=64";
  standin.architecture = 89;
  standin.multiprocessors = 128;
  const double fast = estimated_gain(settings);
  standin.single_to_double = 64;
  cr_expect_gt(fast / estimated_gain(settings), 2.5);
}

Test(backend, auto_knows_that_single_precision_suits_a_consumer_card) {
  const char *settings = PLAIN " backend=auto threads=32 lanes=1 steps=1 particles=9000",
             *in_single = TEXT("%s precision=single", settings);
  standin.architecture = 89;
  standin.multiprocessors = 24;
  standin.single_to_double = 64;
  expect_holds(notes_of(settings), "auto picks the CPU");
  expect_holds(notes_of(in_single), "auto picks the GPU: for 9000 particles in single precision");
}

Test(backend, auto_takes_the_cpu_and_says_why) {
  const char *settings = PLAIN " backend=auto threads=1 steps=1 particles=9000";
  standin.multiprocessors = 40;
  standin.architecture = 35;
  expect_holds(notes_of(settings), "warning: auto picks the CPU, because sm_35 is too old");
  standin.driver_version = 11040;
  expect_holds(notes_of(settings),
               "warning: auto picks the CPU, because the NVIDIA driver supports");
  standin.driver_version = 0;
  cr_expect_null(strstr(notes_of(settings), "auto"));
}

Test(backend, a_small_ensemble_has_a_block_for_each_warp) {
  RUN(PLAIN " steps=1 particles=1000");
  cr_expect_eq(standin.most_blocks, 32);
}

Test(backend, same_bits_where_spills_make_it_call_the_formulas) {
  standin.sabotage = SPILLS_INLINE;
  expect_same_as_cpu(SMALL " hbar=0.1,0.4 tolerance=0,1e-6 section=y");
  expect_same_as_cpu("system=figure-eight method=galerkin dt=0.1 steps=9 window=4");
}

Test(backend, cuda_never_falls_back) {
  standin.devices = 0;
  expect_error(GYRO_FAILED, SMALL, "finds no GPU");
  standin.driver_version = 0;
  expect_error(GYRO_FAILED, SMALL, "no NVIDIA driver is installed");
  standin.driver_version = 11040;
  expect_error(GYRO_FAILED, SMALL, "supports CUDA 11.4");
  standin_reset();
  standin.architecture = 35;
  expect_error(GYRO_FAILED, SMALL, "sm_35 is too old");
}

Test(backend, failing_each_call_gives_an_error_or_the_right_result) {
  const char *settings = PLAIN " particles=5 steps=30 record-every=10";
  const gyro_results *sound = RUN("%s", settings);
  const long calls = standin.calls;
  cr_assert_gt(calls, 100);
  for (long call = 1; call <= calls; call++) {
    standin_reset();
    standin.failing_call = call;
    gyro_results *results;
    const gyro_status status = gyro_run(study_of(settings), &results);
    cr_assert(standin.failed_call && standin.held == 0, "call %ld leaks", call);
    if (status == GYRO_OK) {
      cr_expect_gt(call, calls - 13, "%s failed unnoticed before the release", standin.failed_call);
      expect_same_bits(keep(results), sound);
    } else {
      cr_expect(status == GYRO_FAILED && !results);
      expect_holds(gyro_error(), "an injected failure");
    }
  }
}

Test(backend, auto_takes_the_cpu_whichever_call_fails_before_the_first_step) {
  const char *settings = "system=figure-eight method=rk4 dt=0.1 start=x=uniform(1.6,2.2) steps=1 "
                         "particles=400 record-every=1 stop=x>2.1 backend=auto threads=1 lanes=1";
  standin.multiprocessors = 40;
  const gyro_results *sound = RUN("%s", settings);
  expect_holds(gyro_results_attribute(sound, "hardware"), "GPU 0");
  const long calls = standin.calls;
  bool has_stepped = false;
  for (long call = 1; call <= calls && !has_stepped; call++) {
    standin_reset();
    standin.multiprocessors = 40, standin.failing_call = call;
    gyro_results *results;
    has_stepped = gyro_run(study_of(settings), &results) != GYRO_OK;
    if (!has_stepped) expect_same_bits(keep(results), sound);
    cr_assert(!has_stepped || standin.advancing.fp64 > 0, "%s ends the run", standin.failed_call);
    cr_assert_eq(standin.held, 0);
  }
  expect_holds(notes_given(), "after all, because GPU 0: cuLaunchKernel failed");
}

Test(backend, the_stacks_are_checked_and_leave_room_for_the_particles) {
  const char *settings = PLAIN " steps=1 particles=9000 threads=1";
  standin.multiprocessors = 40;
  standin.more_stack = 512 << 10;
  expect_error(GYRO_FAILED, settings, "bytes of stack, and a thread can have 524288");
  expect_holds(notes_of(TEXT("%s backend=auto", settings)),
               "the CPU, because GPU 0: the system is");
  standin.more_stack = 300 << 10;
  expect_error(GYRO_FAILED, settings, "the stacks of its 81920 threads take 25.");
  standin_reset();
  RUN(SMALL);
  standin.memory = 2 * 2048 * standin.stack_bytes + 60000;
  standin.stack_bytes = 0;
  expect_same_as_cpu(PLAIN " particles=1001 steps=5");
}

Test(backend, an_off_by_one_index_is_caught) {
  standin.sabotage = OFF_BY_ONE;
  expect_error(GYRO_FAILED, SMALL, "out of bounds");
}

Test(backend, contraction_is_caught) {
  standin.sabotage = CONTRACTION;
  expect_error(GYRO_FAILED, SMALL, "may contract");
}

Test(backend, a_missing_copy_back_is_caught) {
  const gyro_results *sound = RUN(SMALL);
  const long last_of_the_state = standin.downloads - 4; /* the start's four fields follow it */
  standin_reset();
  standin.lost_download = last_of_the_state;
  const char *difference = first_difference(RUN(SMALL), sound);
  cr_assert_not_null(difference);
  expect_holds(difference, "v_y");
}

Test(backend, the_stand_in_guards_device_memory) {
  double *device, host[2] = {0};
  cr_assert_eq(cudaMalloc((void **)&device, sizeof host), cudaSuccess);
  cr_expect_neq(cudaMemcpy(host, device, sizeof host, cudaMemcpyHostToDevice), cudaSuccess);
  cr_expect_neq(cudaMemcpy(host, device + 1, sizeof host, cudaMemcpyDeviceToHost), cudaSuccess);
  cr_expect(cudaMemcpy(host, device, sizeof host, cudaMemcpyDeviceToHost) == cudaSuccess &&
            isnan(host[1]));
  int status = 0;
  if (fork() == 0) {
    signal(SIGSEGV, SIG_DFL);
    _exit(*(volatile double *)device > 0);
  }
  cr_expect(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);

  cudaEvent_t event;
  float elapsed;
  cudaEventCreate(&event);
  cudaEventRecord(event, NULL);
  cr_expect_eq(cudaEventElapsedTime(&elapsed, event, event), cudaErrorNotReady);
  cudaEventDestroy(event);
  cudaFree(device);
}

Test(backend, the_interpreter_refuses_what_it_does_not_know) {
  PtxModule module = {0};
  cr_expect_not(ptx_parse(&module, ".visible .entry k() { bar.sync 0; ret; }"));
  expect_holds(ptx_error, "unknown instruction: bar.sync");
  arena_release(&module.arena);
}
