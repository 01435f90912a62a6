/* A list of matrix entries, and the checks that the examples of it share. */
#ifndef TRIPLETS_H
#define TRIPLETS_H

#include <string.h>

#include "poisson_setup.h"

typedef struct {
  int32_t count;
  int32_t *rows, *columns;
  double* values;
} Triplets;

static inline Triplets triplets_create(int32_t room) {
  const Triplets list = {0, calloc(room, sizeof(int32_t)), calloc(room, sizeof(int32_t)),
                         calloc(room, sizeof(double))};
  return list;
}

/* A negative column has no unknown. */
static inline void triplets_add(Triplets* list, int32_t row, int32_t column, double value) {
  if (column < 0) return;
  list->rows[list->count] = row;
  list->columns[list->count] = column;
  list->values[list->count++] = value;
}

static inline void triplets_destroy(Triplets* list) {
  free(list->rows);
  free(list->columns);
  free(list->values);
}

/* Whether the last solve needed no factorization, and at most so many iterations. */
static inline int took_multigrid(acmg_solver* solver, int most) {
  double iterations = 0;
  const char* report = NULL;
  check(acmg_get_statistic(solver, "iterations", &iterations));
  check(acmg_report(solver, "json", &report));
  printf("%g iterations\n", iterations);
  return iterations <= most && strstr(report, "\"method\": \"direct\"") == NULL;
}

#endif
