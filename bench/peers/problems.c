#include "peers/problems.h"

#include "peers/check.h"
#include "support/bench.h"
#include "support/workloads.h"

#define GOALS .goals = {1e-3, 1e-6, 1e-10}
#define IN_THE_PLANE "[system]\ncoordinates = x, y, px, py\none_form = px, py, 0, 0\n"

/* The last two have periods of about 2 pi and of 10. The eccentricities run from 0 to 0.99, and the
 * box orbits pass the core at any distance. heyoka_peer.py has the same equations. */
Problem PROBLEMS[PROBLEM_COUNT] = {
    {"figure-eight", STANDARD_STARTS, EVEN, PEER_FIGURE_EIGHT, .horizon = 100, .longest_step = 1,
     .long_share = 1, .particles = PARTICLES, GOALS},
    {"tokamak", TOKAMAK_STARTS, EVEN, PEER_TOKAMAK, .horizon = 500, .longest_step = 8,
     .long_share = 1, .particles = PARTICLES, GOALS},
    {"lotka-volterra", LOTKA_VOLTERRA_STARTS, EVEN, PEER_LOTKA_VOLTERRA, .horizon = 100,
     .longest_step = 1, .long_share = 1, .particles = PARTICLES, GOALS},
    {"kepler",
     "start=x=1+e start=py=sqrt((1-e)/(1+e)) start=y=0 start=px=0 start=e=grid(0,0.99,256) "
     "particles=1",
     UNEVEN,
     .text =
         "[parameters]\ne = 0\n" IN_THE_PLANE "hamiltonian = (px^2 + py^2)/2 - 1/sqrt(x^2 + y^2)\n",
     .time_scale = "sqrt(x^2 + y^2)*sqrt(sqrt(x^2 + y^2))", .horizon = 200 * M_PI,
     .longest_step = 1, .long_share = 0.01, .particles = MOST_PARTICLES, GOALS},
    {"logarithmic", "start=x=uniform(1.5,2.5) start=py=uniform(0,0.6) start=y=0 start=px=0", UNEVEN,
     .text = IN_THE_PLANE "hamiltonian = (px^2 + py^2)/2 + log(1e-6 + x^2 + (y/0.8)^2)/2\n",
     .time_scale = "sqrt(1e-6 + x^2 + y^2)", .horizon = 1000, .longest_step = 1, .long_share = 0.01,
     .particles = MOST_PARTICLES, GOALS}};

Problem problem_in_field(const char *path, const char *start) {
  static char starts[256];
  snprintf(starts, sizeof starts, "start=%s", start);
  return (Problem){"guiding-centre",
                   starts,
                   IN_FIELD,
                   .field = path,
                   .horizon = 1e-4,
                   .longest_step = 3e-7,
                   .long_share = 0.01,
                   .goals = {1e-4, 1e-5, 1e-6},
                   .particles = MOST_PARTICLES};
}

void read_starts(Problem *p) {
  gyro_results *r = run_problem(p, false, "method=rk4 dt=1 steps=0 record-every=1");
  read_states(r, "starts", p->particles, p->states);
  must(gyro_results_read(r, "trajectory", "energy", 0, p->particles, p->energies));
  snprintf(p->hardware, sizeof p->hardware, "%s", gyro_results_attribute(r, "hardware"));
  gyro_results_release(r);
}
