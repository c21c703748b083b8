#include <ctype.h>

#include "program.h"

static char *cursor;
static Program program;
static Arithmetic arithmetic;

static void fail(const char *expected) {
  fprintf(stderr, "expected %s at: %.40s\n", expected, cursor);
  exit(2);
}

static size_t variable_count(void) { return program.integers + program.reals; }
static bool in_name(char c) { return isalnum((unsigned char)c) || c == '_'; }

static void skip_blanks(void) {
  for (;;) {
    while (isspace((unsigned char)*cursor)) cursor++;
    if (strncmp(cursor, "/*", 2) || !strstr(cursor, "*/")) return;
    cursor = strstr(cursor, "*/") + 2;
  }
}

static bool peek(const char *token) {
  skip_blanks();
  size_t length = strlen(token);
  return !strncmp(cursor, token, length) && !(in_name(token[0]) && in_name(cursor[length]));
}

static bool eat(const char *token) {
  if (!peek(token)) return false;
  cursor += strlen(token);
  return true;
}

static void expect(const char *token) {
  if (!eat(token)) fail(token);
}

static ap_dim_t variable(void) {
  for (size_t dim = 0; dim < variable_count(); dim++)
    if (eat(program.names[dim])) return dim;
  fail("a declared variable");
  return 0;
}

/* A decimal literal, exactly. */
static void number(mpq_t value) {
  bool negative = eat("-"), in_fraction = false;
  skip_blanks();
  if (!isdigit((unsigned char)*cursor)) fail("a number");
  for (; isdigit((unsigned char)*cursor) || *cursor == '.'; cursor++) {
    if (*cursor == '.') {
      in_fraction = true;
      continue;
    }
    mpz_mul_ui(mpq_numref(value), mpq_numref(value), 10);
    mpz_add_ui(mpq_numref(value), mpq_numref(value), *cursor - '0');
    if (in_fraction) mpz_mul_ui(mpq_denref(value), mpq_denref(value), 10);
  }
  mpq_canonicalize(value);
  if (negative) mpq_neg(value, value);
}

static Tree constant(void) {
  mpq_t low, high;
  mpq_inits(low, high, NULL);
  bool is_interval = eat("[");
  number(low);
  if (is_interval) expect(","), number(high), expect("]");
  Tree tree = is_interval ? ap_texpr0_cst_interval_mpq(low, high) : ap_texpr0_cst_scalar_mpq(low);
  mpq_clears(low, high, NULL);
  return tree;
}

static Tree typed(Tree operation) {
  if (arithmetic == DOUBLES) operation->val.node->type = AP_RTYPE_DOUBLE;
  return operation;
}

static Tree sum(void);

static Tree atom(void) {
  if (eat("-")) return real_unary(AP_TEXPR_NEG, atom());
  if (eat("sqrt")) return typed(real_unary(AP_TEXPR_SQRT, atom()));
  if (!eat("(")) return in_name(*cursor) && !isdigit((unsigned char)*cursor) ? var(variable()) : constant();
  Tree inside = sum();
  expect(")");
  return inside;
}

static Tree product(void) {
  for (Tree tree = atom();;) {
    if (eat("*")) tree = typed(times(tree, atom()));
    else if (eat("/")) tree = typed(over(tree, atom()));
    else return tree;
  }
}

static Tree sum(void) {
  for (Tree tree = product();;) {
    if (eat("+")) tree = typed(plus(tree, product()));
    else if (eat("-")) tree = typed(minus(tree, product()));
    else return tree;
  }
}

static bool is_scalar(Tree tree) { return tree->discr == AP_TEXPR_CST && tree->val.cst.discr == AP_COEFF_SCALAR; }
static double nearest(Tree scalar) { return scalar_as_double(scalar->val.cst.val.scalar, MPFR_RNDN); }

/* Adds scale * tree to `terms`, whose last entry is the constant. False if the tree is not linear. */
static bool collect_terms(Tree tree, double scale, double *terms) {
  if (tree->discr == AP_TEXPR_DIM) return terms[tree->val.dim] += scale, true;
  if (is_scalar(tree)) return terms[variable_count()] += scale * nearest(tree), true;
  if (tree->discr == AP_TEXPR_CST) return false;
  Tree a = tree->val.node->exprA, b = tree->val.node->exprB;
  switch (tree->val.node->op) {
    case AP_TEXPR_NEG: return collect_terms(a, -scale, terms);
    case AP_TEXPR_ADD: return collect_terms(a, scale, terms) && collect_terms(b, scale, terms);
    case AP_TEXPR_SUB: return collect_terms(a, scale, terms) && collect_terms(b, -scale, terms);
    case AP_TEXPR_MUL: return is_scalar(a) && collect_terms(b, scale * nearest(a), terms);
    default: return false;
  }
}

static ap_linexpr0_t *as_linear(Tree tree) {
  ap_linexpr0_t *linear = ap_linexpr0_alloc(AP_LINEXPR_SPARSE, 0);
  double *terms = calloc(variable_count() + 1, sizeof *terms);
  if (collect_terms(tree, 1, terms)) {
    ap_linexpr0_set_cst_scalar_double(linear, terms[variable_count()]);
    for (size_t dim = 0; dim < variable_count(); dim++)
      if (terms[dim] != 0) ap_linexpr0_set_coeff_scalar_double(linear, dim, terms[dim]);
  } else if (tree->discr == AP_TEXPR_CST) {
    Range range = outward(tree->val.cst.val.interval);
    ap_linexpr0_set_cst_interval_double(linear, range.low, range.high);
  } else {
    ap_linexpr0_free(linear), linear = NULL;
  }
  free(terms);
  return linear;
}

static Condition *comparison(void) {
  Condition *c = calloc(1, sizeof *c);
  if (eat("brandom")) return c->kind = EITHER, c;
  if (eat("true")) return c->kind = ALWAYS, c;
  Tree a = sum();
  bool equal = eat("=="), less = !equal && eat("<");
  if (!equal && !less) expect(">");
  bool strict = !equal && !eat("=");
  Tree b = sum(), large = less ? b : a, small = less ? a : b;
  Tree excess = minus(ap_texpr0_copy(large), ap_texpr0_copy(small));
  c->holds = ap_tcons0_make(equal ? AP_CONS_EQ : strict ? AP_CONS_SUP : AP_CONS_SUPEQ, excess, NULL);
  c->fails = ap_tcons0_make(equal ? AP_CONS_DISEQ : strict ? AP_CONS_SUPEQ : AP_CONS_SUP, minus(small, large), NULL);
  return c;
}

/* `and` and `or` associate to the right, with equal precedence. */
static Condition *condition(void) {
  Condition *left = comparison();
  bool both = eat("and");
  if (!both && !eat("or")) return left;
  Condition *c = calloc(1, sizeof *c);
  *c = (Condition){.kind = both ? AND : OR, .left = left, .right = condition()};
  return c;
}

static Condition *guard(void) {
  expect("(");
  Condition *c = condition();
  expect(")");
  return c;
}

static Statement *block(void) {
  Statement *first = NULL, **link = &first;
  while (!peek("end") && !peek("endif") && !peek("else") && !peek("done")) {
    Statement *s = *link = calloc(1, sizeof *s);
    link = &s->next;
    if (eat("assume")) {
      s->kind = ASSUME, s->condition = condition();
    } else if (eat("fail")) {
      s->kind = FAIL, s->count = (long)program.fails++;
    } else if (eat("if")) {
      s->kind = IF, s->condition = guard(), expect("then"), s->body = block();
      if (eat("else")) s->otherwise = block();
      expect("endif");
    } else if (eat("while")) {
      s->kind = WHILE, s->condition = guard(), expect("do"), s->body = block(), expect("done");
    } else if (eat("repeat")) {
      s->kind = REPEAT, s->count = strtol(cursor, &cursor, 10), expect("do"), s->body = block(), expect("done");
    } else {
      s->kind = ASSIGN, s->dim = variable(), expect("="), s->tree = sum();
      if (arithmetic == LINEAR_REALS) s->linear = as_linear(s->tree);
    }
    expect(";");
  }
  return first;
}

static void declaration(void) {
  skip_blanks();
  char *start = cursor;
  while (in_name(*cursor)) cursor++;
  if (start == cursor) fail("a name");
  program.names = realloc(program.names, (variable_count() + 1) * sizeof *program.names);
  program.names[variable_count()] = strndup(start, cursor - start);
  expect(":");
  if (!program.reals && eat("int")) program.integers++;
  else expect("real"), program.reals++;
}

Program read_program(FILE *file, Arithmetic kind) {
  size_t capacity = 0;
  if (getdelim(&cursor, &capacity, 0, file) < 0) fputs("the program is empty\n", stderr), exit(2);
  arithmetic = kind;
  expect("var");
  do declaration();
  while (eat(","));
  expect(";"), expect("begin");
  program.body = block();
  expect("end");
  return program;
}
