#include "base/text.h"
#include "standin/ptx.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

char ptx_error[512];
static const uint64_t POISON = 0x7FF4DEADDEADDEADULL;

typedef struct {
  const char *name;
  int slot, count; /* %r<5> is five registers from `slot`; a count of 0 is one plain name */
} Symbol;

typedef struct {
  PtxModule *module;
  PtxFunction *function;
  Names tokens, tables, labels;
  int at, *label_places;
  Symbol *symbols;
  int symbol_count;
  Names shared; /* variables that all functions see, at these addresses */
  size_t *shared_at;
  bool failed;
} Parser;

static bool reject(Parser *p, const char *why, const char *text) {
  if (!p->failed) snprintf(ptx_error, sizeof ptx_error, "PTX: %s: %s", why, text);
  p->failed = true;
  return false;
}

static void tokenize(Parser *p, const char *text) {
  Arena *arena = &p->module->arena;
  char *pool = NEW(arena, char, 2 * strlen(text) + 1);
  while (*text) {
    size_t length = 0;
    while (isalnum(text[length]) || (text[length] && strchr("_.%$-\"", text[length]))) length++;
    if (text[0] == '/' && text[1] == '/') {
      text += strcspn(text, "\n");
    } else if (isspace(*text)) {
      text++;
    } else {
      length = GREATER(length, 1);
      names_add(arena, &p->tokens, memcpy(pool, text, length));
      pool += length + 1;
      text += length;
    }
  }
}

static bool going(const Parser *p) { return !p->failed && p->at < p->tokens.count; }
static const char *peek(const Parser *p) { return going(p) ? p->tokens.items[p->at] : ""; }
static const char *take(Parser *p) { return going(p) ? p->tokens.items[p->at++] : ""; }
static bool accept(Parser *p, const char *token) { return text_equal(peek(p), token) && take(p); }
static int take_number(Parser *p) { return (int)strtol(take(p), NULL, 0); }
static void expect(Parser *p, const char *token) {
  if (!accept(p, token)) reject(p, "unexpected text", peek(p));
}

static int new_slot(Parser *p, uint64_t value) {
  APPEND(&p->module->arena, p->function->slots, p->function->slot_count, value);
  return p->function->slot_count - 1;
}

static void declare(Parser *p, const char *name, int slot, int count) {
  APPEND(&p->module->arena, p->symbols, p->symbol_count, (Symbol){name, slot, count});
}

static int operand(Parser *p, const char *token) {
  if (token[0] == '0' && (token[1] == 'd' || token[1] == 'f'))
    return new_slot(p, strtoull(token + 2, NULL, 16));
  if (isdigit(*token) || *token == '-') return new_slot(p, strtoull(token, NULL, 0));
  for (const Symbol *s = p->symbols + p->symbol_count; s-- > p->symbols;) {
    const size_t length = strlen(s->name);
    if (strncmp(token, s->name, length) != 0) continue;
    if (!s->count && !token[length]) return s->slot;
    const long index = isdigit(token[length]) ? strtol(token + length, NULL, 10) : s->count;
    if (index < s->count) return s->slot + (int)index;
  }
  const int table = names_find(p->tables, token), shared = names_find(p->shared, token);
  if (shared >= 0 && p->shared_at) return new_slot(p, p->shared_at[shared]);
  if (table < 0) return reject(p, "unknown operand", token);
  return new_slot(p, (uint64_t)p->module->tables[table].bytes);
}

static void parse_registers(Parser *p) {
  take(p);
  do {
    const char *name = take(p);
    const int count = accept(p, "<") ? take_number(p) : 0;
    if (count) expect(p, ">");
    declare(p, name, p->function->slot_count, count);
    for (int i = 0; i < GREATER(count, 1); i++) new_slot(p, POISON);
  } while (accept(p, ","));
  expect(p, ";");
}

/* [.align N] .bN name[count] */
static size_t parse_extent(Parser *p, const char **name) {
  if (accept(p, ".align")) take(p);
  const size_t element = strtoul(take(p) + 2, NULL, 10) / 8;
  *name = take(p);
  if (!accept(p, "[")) return element;
  const size_t count = (size_t)take_number(p);
  expect(p, "]");
  return element * count;
}

static void parse_variable(Parser *p, int space) {
  const char *name;
  const size_t size = parse_extent(p, &name);
  declare(p, name, new_slot(p, p->function->size[space]), 0);
  p->function->size[space] += space == SPACE_PARAM ? (size + 7) / 8 * 8 : (size + 31) / 32 * 32;
}

static void parse_shared(Parser *p) {
  const char *name;
  const size_t size = parse_extent(p, &name);
  int count = p->shared.count;
  expect(p, ";");
  if (p->module->shared_size != p->module->common_shared_size)
    reject(p, "a shared variable after a kernel's own", name);
  APPEND(&p->module->arena, p->shared_at, count, p->module->shared_size);
  names_add(&p->module->arena, &p->shared, name);
  p->module->shared_size = p->module->common_shared_size += (size + 31) / 32 * 32;
}

static void parse_table(Parser *p) {
  const char *name;
  const size_t size = parse_extent(p, &name);
  unsigned char *bytes = NEW(&p->module->arena, unsigned char, size);
  if (accept(p, "=") && !text_equal(peek(p), "{")) {
    memcpy(bytes, &(uint64_t){strtoull(take(p), NULL, 0)}, LESSER(size, sizeof(uint64_t)));
  } else if (text_equal(peek(p), "{")) {
    for (size_t i = 0; i < size && (accept(p, "{") || accept(p, ",")); i++)
      bytes[i] = (unsigned char)take_number(p);
    expect(p, "}");
  }
  expect(p, ";");
  names_add(&p->module->arena, &p->tables, name);
  APPEND(&p->module->arena, p->module->tables, p->module->table_count, (PtxTable){bytes, size});
}

#define AS_TEXT(name) #name,

static void decode_name(Parser *p, PtxInstruction *in) {
  static const char *OPCODES[] = {PTX_OPCODES(AS_TEXT)}, *MODIFIERS[] = {PTX_MODIFIERS(AS_TEXT)};
  char copy[64], *rest = copy;
  snprintf(copy, sizeof copy, "%s", in->text);
  in->opcode = names_find((Names){OPCODES, COUNT_OF(OPCODES)}, strsep(&rest, "."));
  for (const char *part; (part = strsep(&rest, "."));) {
    const int modifier = names_find((Names){MODIFIERS, COUNT_OF(MODIFIERS)}, part);
    PtxType *type = in->type.kind ? &in->source_type : &in->type;
    if (modifier >= 0)
      in->modifiers |= 1ULL << modifier;
    else if (text_equal(part, "pred"))
      *type = (PtxType){'p', 1};
    else if (strchr("fsub", *part) && isdigit(part[1]))
      *type = (PtxType){*part, (int)strtol(part + 1, NULL, 10)};
    else
      in->opcode = -1;
  }
  if (in->opcode < 0) reject(p, "unknown instruction", in->text);
}

static void specialize(Parser *p, PtxInstruction *in) {
  static const int FAST[PTX_xor + 1] = {
      [PTX_fma] = FAST_FMA, [PTX_mul] = FAST_MUL, [PTX_add] = FAST_ADD,
      [PTX_sub] = FAST_SUB, [PTX_neg] = FAST_NEG, [PTX_mov] = FAST_MOV};
  if (p->failed || in->type.kind != 'f' || !FAST[in->opcode]) return;
  if (FAST[in->opcode] < FAST_NEG && !HAS(in, rn))
    reject(p, "ptxas may contract an operation without .rn", in->text);
  if (in->type.bits == 64) in->opcode = FAST[in->opcode];
}

static void parse_instruction(Parser *p) {
  PtxInstruction in = {.guard = SLOT_TRUE};
  if (accept(p, "@")) {
    in.negated = accept(p, "!");
    in.guard = operand(p, take(p));
  }
  in.text = take(p);
  decode_name(p, &in);
  while (going(p) && !accept(p, ";")) {
    const char *token = take(p);
    const bool names_code = in.opcode == PTX_bra || (in.opcode == PTX_call && *token == '_');
    if (*token == '{') *(in.operands ? &in.packs : &in.unpacks) = true;
    if (strchr("{}[](),", *token)) continue;
    if (*token == '+')
      in.offset = take_number(p);
    else if (names_code)
      in.label = token, in.has_result = in.operands > 0;
    else if (in.operands < MOST_OPERANDS)
      in.slot[in.operands++] = operand(p, token);
    else
      reject(p, "too many operands", in.text);
  }
  specialize(p, &in);
  APPEND(&p->module->arena, p->function->code, p->function->length, in);
}

static void parse_block(Parser *p) {
  static const char *SPACES[SPACE_COUNT] = {".param", ".local", ".shared"};
  const int outer_symbols = p->symbol_count;
  while (going(p) && !accept(p, "}")) {
    const int space = names_find((Names){SPACES, SPACE_COUNT}, peek(p));
    if (space >= 0) {
      take(p), parse_variable(p, space), expect(p, ";");
    } else if (accept(p, "{")) {
      parse_block(p);
    } else if (accept(p, ".reg")) {
      parse_registers(p);
    } else if (accept(p, ".pragma")) {
      while (going(p) && !accept(p, ";")) take(p);
    } else if (*peek(p) == '$') {
      int count = p->labels.count;
      APPEND(&p->module->arena, p->label_places, count, p->function->length);
      names_add(&p->module->arena, &p->labels, take(p));
      expect(p, ":");
    } else {
      parse_instruction(p);
    }
  }
  p->symbol_count = outer_symbols;
}

static void parse_parameters(Parser *p) {
  PtxFunction *f = p->function;
  if (!accept(p, "(")) return;
  while (f->parameter_count < MOST_OPERANDS && accept(p, ".param")) {
    parse_variable(p, SPACE_PARAM);
    f->parameter_at[++f->parameter_count] = f->size[SPACE_PARAM];
    accept(p, ",");
  }
  expect(p, ")");
}

static void parse_function(Parser *p, PtxFunction *f) {
  static const char *const SPECIAL[FIRST_FREE_SLOT] = {"true", "%tid.x", "%ntid.x", "%ctaid.x"};
  Arena *arena = &p->module->arena;
  p->function = f;
  p->symbol_count = 0;
  for (int i = 0; i < FIRST_FREE_SLOT; i++) declare(p, SPECIAL[i], new_slot(p, 1), 0);
  parse_parameters(p);
  f->name = take(p);
  f->is_lookup = strstr(f->name, "table") != NULL; /* as host/formula/statement.c names them */
  parse_parameters(p);
  if (accept(p, ";")) return;
  if (accept(p, ".maxntid")) f->most_threads = take_number(p);
  while (going(p) && !accept(p, "{")) take(p);
  f->size[SPACE_LOCAL] = p->module->local_size;
  f->size[SPACE_SHARED] = p->module->common_shared_size;
  parse_block(p);
  p->module->shared_size = GREATER(p->module->shared_size, f->size[SPACE_SHARED]);
  f->frame_bytes = f->size[SPACE_LOCAL] - p->module->local_size;
  p->module->local_size = f->size[SPACE_LOCAL];
  f->memory[SPACE_PARAM] = NEW(arena, unsigned char, f->size[SPACE_PARAM]);
  f->executions = NEW(arena, uint32_t, f->length);
  f->warp_executions = NEW(arena, uint32_t, f->length);
  APPEND(arena, p->module->functions, p->module->function_count, *f);
}

PtxFunction *ptx_find(const PtxModule *module, const char *name) {
  for (int i = 0; i < module->function_count; i++)
    if (text_equal(module->functions[i].name, name)) return &module->functions[i];
  snprintf(ptx_error, sizeof ptx_error, "PTX: no function %s", name);
  return NULL;
}

static void link_target(Parser *p, PtxInstruction *in) {
  const int label = in->opcode == PTX_bra ? names_find(p->labels, in->label) : -1;
  const PtxFunction *callee = in->opcode == PTX_call ? ptx_find(p->module, in->label) : NULL;
  if (label < 0 && !callee) reject(p, "unknown target", in->label);
  if (label >= 0 && p->label_places) in->target = p->label_places[label];
  if (callee) in->target = (int)(callee - p->module->functions);
}

bool ptx_parse(PtxModule *module, const char *text) {
  Parser p = {.module = module};
  PtxFunction function;
  tokenize(&p, text);
  while (going(&p)) {
    function = (PtxFunction){.is_kernel = accept(&p, ".entry")};
    if (function.is_kernel || accept(&p, ".func"))
      parse_function(&p, &function);
    else if (accept(&p, ".version") || accept(&p, ".target") || accept(&p, ".address_size"))
      take(&p);
    else if (accept(&p, ".global"))
      parse_table(&p);
    else if (accept(&p, ".shared"))
      parse_shared(&p);
    else
      expect(&p, ".visible");
  }
  unsigned char *local = NEW(&module->arena, unsigned char, module->local_size),
                *shared = NEW(&module->arena, unsigned char, module->shared_size);
  for (int f = 0; f < module->function_count; f++) {
    module->functions[f].memory[SPACE_SHARED] = shared;
    module->functions[f].memory[SPACE_LOCAL] = local;
    module->functions[f].size[SPACE_LOCAL] = module->local_size;
  }
  for (int f = 0; f < module->function_count && !p.failed; f++)
    for (int i = 0; i < module->functions[f].length; i++)
      if (module->functions[f].code[i].label) link_target(&p, &module->functions[f].code[i]);
  return !p.failed;
}
