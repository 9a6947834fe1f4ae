#include "formula/parser.h"

#include "base/limits.h"
#include "base/text.h"
#include "formula/calculus.h"
#include "formula/elliptic.h"
#include "formula/lookup.h"

#include <math.h>
#include <string.h>

typedef struct {
  Scope *scope;
  LocatedText source, place; /* the second is that of the latest name */
  const char *at;
  int unused; /* how many branches around it are known not to be taken */
} Parser;

#define MISTAKE(p, where, ...) REFUSE_AT(located_from((p)->source, where), __VA_ARGS__)

static char peek(Parser *p) {
  while (text_is_space(*p->at)) p->at++;
  return *p->at;
}

static bool accept(Parser *p, const char *symbol) {
  peek(p);
  if (strncmp(p->at, symbol, strlen(symbol)) != 0) return false;
  p->at += strlen(symbol);
  return true;
}

static gyro_status expected(Parser *p, const char *what) {
  if (!peek(p)) return MISTAKE(p, p->at, "expected %s, but the formula ends", what);
  size_t length = GREATER(name_length(p->at), 1);
  while (((unsigned char)p->at[length] & 0xC0U) == 0x80) length++;
  const bool decimal_comma = *p->at == ',' && text_is_digit(p->at[1]);
  return MISTAKE(p, p->at, "expected %s, found '%.*s'%s", what, (int)LESSER(length, MAX_NAME_BYTES),
                 p->at, decimal_comma ? " (decimals take a point here)" : "");
}

static gyro_status check_finite(Parser *p, const char *where, Expr value) {
  if (p->scope->graph->too_large)
    return MISTAKE(p, where, "the formulas have more than %d parts", MAX_GRAPH_NODES);
  return isfinite(value.number) || p->unused ? GYRO_OK
                                             : MISTAKE(p, where, "this is not a finite number");
}

static gyro_status sum(Parser *p, Expr *value);
static gyro_status signed_power(Parser *p, Expr *value);

/* ---- Calls. Each reader begins after the '(' and ends before the ')'. ---- */

static gyro_status comparison(Parser *p, Expr *truth) {
  Graph *g = p->scope->graph;
  Expr sides[2];
  TRY(sum(p, &sides[0]));
  const bool less = accept(p, "<");
  if (!less && !accept(p, ">")) return expected(p, "'<', '<=', '>' or '>='");
  const bool or_equal = *p->at == '=';
  p->at += or_equal;
  TRY(sum(p, &sides[1]));
  *truth = apply(g, OP_GREATER, sides[less != or_equal], sides[less == or_equal]);
  if (or_equal) *truth = subtract(g, number(1), *truth);
  return peek(p) == '<' || peek(p) == '>'
             ? MISTAKE(p, p->at, "a condition has one comparison; put a second in an if of its own")
             : GYRO_OK;
}

static gyro_status read_if(Parser *p, Expr *value) {
  Expr condition = {0}, branches[2] = {{0}};
  TRY(comparison(p, &condition));
  for (int taken = 1; taken >= 0; taken--) {
    const bool unused = is_number(condition) && condition.number != taken;
    if (!accept(p, ",")) return expected(p, "',', as in if(a > b, then, otherwise)");
    p->unused += unused;
    TRY(sum(p, &branches[taken]));
    p->unused -= unused;
  }
  *value = conditional(p->scope->graph, condition, branches[1], branches[0]);
  return GYRO_OK;
}

static bool is_variable(const Graph *g, Expr e) {
  return e.number == 1 && !(e.uniform && e.varying) &&
         g->nodes[e.uniform + e.varying].op == OP_VARIABLE;
}

/* diff(f, x), and also diff(f, x, y) and diff(f, x, 2). */
static gyro_status read_diff(Parser *p, Expr *value) {
  Graph *g = p->scope->graph;
  Expr by_last = number(0);
  TRY(sum(p, value));
  if (peek(p) != ',') return expected(p, "',', as in diff(f, x)");
  while (accept(p, ",")) {
    const bool named = (peek(p), name_length(p->at));
    const char *where = p->at;
    Expr by;
    TRY(sum(p, &by));
    if (by.varying && same_expr(by, p->scope->time)) by = variable(g, GROUP_TIME, 0);
    const bool is_order = !named && is_number(by) && !is_zero(by_last);
    Expr slope;
    if (!is_order && !is_variable(g, by) && slope_by_argument(g, *value, by, &slope)) {
      *value = slope, by_last = number(0);
      continue;
    }
    if (!is_order && !is_variable(g, by))
      return MISTAKE(p, where,
                     "diff needs a state variable, a parameter or time here, or an argument of the "
                     "table that it is given");
    if (is_order && (by.number < 1 || by.number > MAX_DERIVATIVE || by.number != floor(by.number)))
      return MISTAKE(p, where, "the order of a derivative is from 1 to %d", MAX_DERIVATIVE);
    for (int i = 0; i < (is_order ? (int)by.number - 1 : 1); i++)
      *value = derivative_by(g, *value, is_order ? by_last : by);
    by_last = is_order ? number(0) : by;
  }
  return GYRO_OK;
}

static gyro_status read_ellippi(Parser *p, Expr *value) {
  Expr n, m;
  TRY(sum(p, &n));
  if (!accept(p, ",")) return expected(p, "',', as in ellippi(n, m)");
  TRY(sum(p, &m));
  *value = elliptic_pi(p->scope->graph, n, m);
  return GYRO_OK;
}

static gyro_status read_operands(Parser *p, const char *where, Op op, Expr *value) {
  const Operation *operation = &OPERATIONS[op];
  const bool takes_more = op == OP_MIN || op == OP_MAX || op == OP_HYPOT;
  int count = 0;
  do {
    Expr operand;
    TRY(sum(p, &operand));
    *value = count++ ? apply(p->scope->graph, op, *value, operand) : operand;
  } while (accept(p, ","));
  if (peek(p) != ')') return GYRO_OK;
  if (count < operation->operands || (count > operation->operands && !takes_more))
    return MISTAKE(p, where, "%s takes %s%s, not %d", operation->name,
                   operation->operands == 1 ? "one argument" : "two arguments",
                   takes_more ? " or more" : "", count);
  if (count == 1) *value = call(p->scope->graph, op, *value);
  return GYRO_OK;
}

/* The calls that are no single operation. They are numbered on from OP_COUNT. */
static const struct {
  const char *name;
  gyro_status (*read)(Parser *p, Expr *value);
} COMPOUNDS[] = {{"ellippi", read_ellippi}, {"if", read_if}, {"diff", read_diff}};
enum { FUNCTION_COUNT = OP_COUNT + COUNT_OF(COMPOUNDS) };

/* NULL for what no formula can call. Powers are written with ^. */
static const char *function_name(int function) {
  if (function >= OP_COUNT) return COMPOUNDS[function - OP_COUNT].name;
  return function >= OP_SQRT && function != OP_POW ? OPERATIONS[function].name : NULL;
}

static int find_function(const char *name) {
  for (int i = 0; i < FUNCTION_COUNT; i++)
    if (function_name(i) && text_equal(function_name(i), name)) return i;
  return -1;
}

bool is_function(const char *name) { return find_function(name) >= 0; }

static gyro_status check_comma(Parser *p) {
  return p->at[0] == '0' && text_is_digit(p->at[1])
             ? MISTAKE(p, p->at - 1, "this comma could part a list or mark decimals; write a point")
             : GYRO_OK;
}

static gyro_status read_scope_call(Parser *p, const char *where, int function, Expr *value) {
  Call call = {.place = located_from(p->source, where)};
  do {
    if (call.count == MOST_ARGUMENTS) return MISTAKE(p, p->at, "there are too many arguments");
    if (call.count) TRY(check_comma(p));
    TRY(sum(p, &call.arguments[call.count++]));
  } while (accept(p, ","));
  return peek(p) == ')' ? p->scope->call(p->scope, function, &call, value) : GYRO_OK;
}

static gyro_status unknown_function(Parser *p, const char *where, const char *name) {
  SCOPED_ARENA arena = {0};
  Names names = {0};
  names_add_all(&arena, &names, p->scope->functions);
  for (int i = 0; i < FUNCTION_COUNT; i++)
    if (function_name(i)) names_add(&arena, &names, function_name(i));
  return MISTAKE(p, where, "unknown function '%s'%s", name, names_hint(names, name));
}

static gyro_status function_call(Parser *p, const char *where, const char *name, Expr *value) {
  const int own = names_find(p->scope->functions, name), function = find_function(name);
  if (own < 0 && function < 0) return unknown_function(p, where, name);
  TRY(own >= 0              ? read_scope_call(p, where, own, value)
      : function < OP_COUNT ? read_operands(p, where, (Op)function, value)
                            : COMPOUNDS[function - OP_COUNT].read(p, value));
  return accept(p, ")") ? GYRO_OK : expected(p, "an operator or ')'");
}

/* ---- Operators ---- */

static gyro_status named_value(Parser *p, Expr *value) {
  const char *where = p->at;
  const size_t length = name_length(where);
  if (length > MAX_NAME_BYTES) return MISTAKE(p, where, "a name has over %d bytes", MAX_NAME_BYTES);
  char name[MAX_NAME_BYTES + 1] = {0};
  memcpy(name, where, length);
  p->at += length;
  if (accept(p, "(")) return function_call(p, where, name, value);
  bool found = is_pi(name);
  *value = number(M_PI);
  p->place = located_from(p->place, where);
  const LocatedText word = {name, p->place.origin, p->place.line, p->place.column};
  if (!found && p->scope->lookup) TRY(p->scope->lookup(p->scope, word, &found, value));
  if (found) return GYRO_OK;
  if (is_function(name) || names_find(p->scope->functions, name) >= 0)
    return MISTAKE(p, where, "%s needs '(' and an argument", name);
  if (!p->scope->lookup) return MISTAKE(p, where, "'%s' is not a finite number", name);
  return MISTAKE(p, where, "unknown name '%s'%s", name, names_hint(p->scope->known, name));
}

static gyro_status atom(Parser *p, Expr *value) {
  if (accept(p, "(")) {
    TRY(sum(p, value));
    return accept(p, ")") ? GYRO_OK : expected(p, "an operator or ')'");
  }
  if (name_length(p->at)) return named_value(p, value);
  *value = number(0);
  const size_t length = text_scan_number(p->at, &value->number);
  p->at += length;
  return length ? GYRO_OK : expected(p, "a number, a name or '('");
}

static gyro_status unsigned_power(Parser *p, Expr *value) {
  const char *where = p->at;
  TRY(atom(p, value));
  TRY(check_finite(p, where, *value));
  if (!accept(p, "^") && !accept(p, "**")) return GYRO_OK;
  Expr exponent;
  TRY(signed_power(p, &exponent));
  *value = power(p->scope->graph, *value, exponent);
  return check_finite(p, where, *value);
}

static gyro_status signed_power(Parser *p, Expr *value) {
  if (p->scope->nesting >= MAX_NESTING)
    return MISTAKE(p, p->at, "the formula is nested more than %d deep", MAX_NESTING);
  p->scope->nesting++;
  const bool negative = accept(p, "-");
  TRY(negative || accept(p, "+") ? signed_power(p, value) : unsigned_power(p, value));
  if (negative) *value = scale(-1, *value);
  p->scope->nesting--;
  return GYRO_OK;
}

static gyro_status product(Parser *p, Expr *value) {
  TRY(signed_power(p, value));
  while (peek(p) == '*' || peek(p) == '/') {
    const char *symbol = p->at++;
    Expr factor;
    TRY(signed_power(p, &factor));
    if (*symbol == '/' && is_zero(factor) && !p->unused)
      return MISTAKE(p, symbol, "division by zero");
    *value = (*symbol == '*' ? multiply : divide)(p->scope->graph, *value, factor);
    TRY(check_finite(p, symbol, *value));
  }
  return GYRO_OK;
}

static gyro_status terms(Parser *p, Expr *value) {
  TRY(product(p, value));
  while (peek(p) == '+' || peek(p) == '-') {
    const char *symbol = p->at++;
    Expr term;
    TRY(product(p, &term));
    *value = (*symbol == '+' ? add : subtract)(p->scope->graph, *value, term);
    TRY(check_finite(p, symbol, *value));
  }
  return GYRO_OK;
}

static gyro_status sum(Parser *p, Expr *value) {
  Graph *g = p->scope->graph;
  const bool outer = g->as_written;
  g->as_written = true;
  const gyro_status status = terms(p, value);
  g->as_written = outer;
  return status;
}

static gyro_status finish(Parser *p) { return peek(p) ? expected(p, "an operator") : GYRO_OK; }

gyro_status parse_formula(Scope *scope, LocatedText text, Expr *value) {
  Parser p = {.scope = scope, .source = text, .place = text, .at = text.text};
  TRY(sum(&p, value));
  return finish(&p);
}

gyro_status parse_formulas(Scope *scope, LocatedText text, int room, Expr *values, int *count) {
  Parser p = {.scope = scope, .source = text, .place = text, .at = text.text};
  *count = 0;
  do {
    if (*count == room) return MISTAKE(&p, p.at, "more than the %d entries expected", room);
    TRY(sum(&p, &values[(*count)++]));
  } while (accept(&p, ","));
  return finish(&p);
}

gyro_status parse_condition(Scope *scope, LocatedText text, Expr *excess) {
  Parser p = {.scope = scope, .source = text, .place = text, .at = text.text};
  Expr left, right;
  TRY(sum(&p, &left));
  const bool less = accept(&p, "<");
  if (!less && !accept(&p, ">")) return expected(&p, "'>' or '<'");
  if (*p.at == '=') return MISTAKE(&p, p.at, "a condition takes '>' or '<' without '='");
  TRY(sum(&p, &right));
  *excess = scale(less ? -1 : 1, subtract(scope->graph, left, right));
  return finish(&p);
}

gyro_status parse_constant(LocatedText text, double *value) {
  SCOPED_GRAPH graph = graph_new(true);
  Expr constant;
  TRY(parse_formula(&(Scope){.graph = &graph}, text, &constant));
  *value = constant.number;
  return GYRO_OK;
}

static int accept_form(Parser *p, Names forms) {
  peek(p);
  const char *start = p->at;
  for (int i = 0; i < forms.count; i++) {
    if (accept(p, forms.items[i]) && accept(p, "(")) return i;
    p->at = start;
  }
  return -1;
}

static gyro_status check_form_is_known(Parser *p, Names forms) {
  SCOPED_ARENA arena = {0};
  const char *name = arena_copy_part(&arena, p->at, name_length(p->at));
  if (!*name || p->at[strlen(name)] != '(' || find_function(name) >= 0) return GYRO_OK;
  return MISTAKE(p, p->at, "unknown function '%.64s'%s", name, names_hint(forms, name));
}

gyro_status parse_constant_list(Arena *arena, LocatedText text, Names forms, ConstantList *list) {
  SCOPED_GRAPH graph = graph_new(true);
  Scope scope = {.graph = &graph};
  Parser p = {.scope = &scope, .source = text, .place = text, .at = text.text};
  *list = (ConstantList){.form = accept_form(&p, forms)};
  if (list->form < 0) TRY(check_form_is_known(&p, forms));
  do {
    if (list->count) TRY(check_comma(&p));
    Expr value;
    TRY(sum(&p, &value));
    APPEND(arena, list->values, list->count, value.number);
  } while (accept(&p, ","));
  if (list->form >= 0 && !accept(&p, ")")) return expected(&p, "',' or ')'");
  return finish(&p);
}

double whole_if_near(double value) {
  return fabs(value - round(value)) <= 0x1p-46 * fabs(value) ? round(value) : value;
}
