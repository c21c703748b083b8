/* A program in the part of Interproc's Simple language that the benchmarks use: no procedures and
   no rounded operators, but interval constants `[a, b]` and `repeat N do ... done;`. */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "client.h"

typedef struct Condition {
  enum { TEST, AND, OR, EITHER, ALWAYS } kind;
  struct Condition *left, *right;
  ap_tcons0_t holds, fails;
} Condition;

typedef struct Statement {
  enum { ASSIGN, ASSUME, FAIL, IF, WHILE, REPEAT } kind;
  ap_dim_t dim;
  Tree tree;
  ap_linexpr0_t *linear; /* stands in for the tree, if not NULL */
  Condition *condition;
  long count; /* of a REPEAT's turns, or of the FAILs before a FAIL */
  struct Statement *body, *otherwise, *next;
} Statement;

typedef struct {
  char **names;
  size_t integers, reals, fails;
  Statement *body;
} Program;

typedef enum {
  REALS,
  LINEAR_REALS, /* each linear assignment becomes a linear expression, whose coefficients are the nearest doubles */
  DOUBLES       /* each operator rounds to the nearest double */
} Arithmetic;

/* Exits with status 2 on a mistake. The program lives until the process ends. */
Program read_program(FILE *file, Arithmetic kind);

#endif
