#include "particle/measures.h"

#include "method/gauss_rule.h"

#include <string.h>

void measurer_begin(Measurer *m, const Plan *plan, const char *formulas) {
  System *s = &m->system;
  int count = 0;
  m->chart = plan->chart;
  m->is_sound = system_copy(s, &plan->system) == GYRO_OK &&
                parse_formulas(&s->scope, (LocatedText){formulas, s->name, 0, 1}, MOST_MEASURED,
                               m->formulas, &count) == GYRO_OK;
  if (!m->is_sound) return;
  m->evaluator = evaluator_new(&s->arena, &s->graph, count, m->formulas);
  m->inputs = NEW(&s->arena, double, plan->shape.input_count);
  memcpy(m->inputs, plan_point(plan, 0), (size_t)plan->shape.input_count * sizeof(double));
}

void measurer_release(Measurer *m) { system_release(&m->system); }

/* A place is a parameter of the start, or else is a coordinate. */
double measure_at(const Measurer *m, int formula, const double place[PLACES]) {
  if (!m->is_sound) return NAN;
  const double radius = sqrt(place[PLACE_LABEL]),
               state[MAX_STATE] = {radius * cos(place[PLACE_POLOIDAL]),
                                   radius * sin(place[PLACE_POLOIDAL]), place[PLACE_TOROIDAL]};
  for (int a = 0; a < PLACES; a++) {
    const int parameter = names_find(m->system.parameters, m->chart->places[a]);
    if (parameter >= 0) m->inputs[INPUT_PARAMETERS + parameter] = place[a];
  }
  evaluator_run(&m->evaluator, (const double *[GROUP_COUNT]){m->inputs, state});
  return evaluator_value(&m->evaluator, m->formulas[formula]);
}

double measure_over(const Measurer *m, const double low[PLACES], const double width[PLACES],
                    int nodes) {
  SCOPED_ARENA arena = {0};
  GaussNode *rule = NEW(&arena, GaussNode, nodes);
  int points = 1;
  for (int i = 0; i < nodes; i++) rule[i] = gauss_node(nodes, i);
  for (int a = 0; a < PLACES; a++) points *= width[a] > 0 ? nodes : 1;
  double sum = 0;
  for (int point = 0; point < points; point++) {
    double place[PLACES], weight = 1;
    for (int a = 0, rest = point; a < PLACES; a++) {
      place[a] = low[a];
      if (width[a] == 0) continue;
      place[a] += width[a] * (0.5 + (double)rule[rest % nodes].offset);
      weight *= width[a] * (double)rule[rest % nodes].weight;
      rest /= nodes;
    }
    sum += weight * measure_at(m, 0, place);
  }
  return sum;
}

/* The angles take a Fibonacci lattice, which integrates any low harmonic exactly. */
void shell_volumes(const Plan *plan, int shells, double *volumes) {
  enum { POINTS = 233, STRIDE = 144, RADIAL_NODES = 120 };
  SCOPED_ARENA arena = {0};
  SCOPED(measurer_release) Measurer m = {0};
  measurer_begin(
      &m, plan,
      arena_format(&arena, "%s*%s", plan->chart->volume_factor, plan->chart->volume_element));
  const int nodes = LESSER(GREATER(RADIAL_NODES / shells, 1), 12);
  for (int shell = 0; shell < shells; shell++) {
    const double inner = pow((double)shell / shells, 2), outer = pow((shell + 1.0) / shells, 2);
    volumes[shell] = 0;
    for (int i = 0; i < POINTS; i++) {
      const double low[] = {inner, 2 * M_PI * i / POINTS,
                            2 * M_PI * (i * STRIDE % POINTS) / POINTS};
      volumes[shell] +=
          4 * M_PI * M_PI / POINTS * measure_over(&m, low, (double[PLACES]){outer - inner}, nodes);
    }
  }
}
