#pragma once
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
int atoi(const char *);
long atol(const char *), strtol(const char *, char **, int);
double atof(const char *), strtod(const char *, char **);
