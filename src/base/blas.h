/* OpenBLAS, loaded when it is first needed. Loading it reserves memory for every CPU and may start
 * threads, which work that needs no BLAS must not pay for. */
#pragma once

#include <stddef.h>

#include "base/failure.h"

/* CBLAS's values. */
enum {
    ROW_MAJOR = 101,
    COLUMN_MAJOR,
    AS_IS = 111,
    TRANSPOSED,
    ADJOINT,
    LOWER = 122,
    NON_UNIT = 131,
    ON_THE_LEFT = 141
};

typedef struct {
    void (*sgemv)(int order, int form, int m, int n, float alpha, const float *a, int lda,
                  const float *x, int incx, float beta, float *y, int incy);
    void (*sgemm)(int order, int form_a, int form_b, int m, int n, int k, float alpha,
                  const float *a, int lda, const float *b, int ldb, float beta, float *c, int ldc);
    void (*zgemm)(int order, int form_a, int form_b, int m, int n, int k, const void *alpha,
                  const void *a, int lda, const void *b, int ldb, const void *beta, void *c,
                  int ldc);
    void (*ssyrk)(int order, int triangle, int form, int n, int k, float alpha, const float *a,
                  int lda, float beta, float *c, int ldc);
    void (*strsm)(int order, int side, int triangle, int form, int diagonal, int m, int n,
                  float alpha, const float *a, int lda, float *b, int ldb);
    /* LAPACK's, in Fortran's convention. */
    void (*dpotrf)(const char *triangle, const int *n, double *a, const int *lda, int *info,
                   size_t triangle_length);
    void (*dgeqrf)(const int *m, const int *n, double *a, const int *lda, double *tau, double *work,
                   const int *work_length, int *info);
    void (*dorgqr)(const int *m, const int *n, const int *k, double *a, const int *lda,
                   const double *tau, double *work, const int *work_length, int *info);
    const char *(*configuration)(void);
    int (*threading)(void);
} blas_functions;

/* What `threading` gives. Only OpenMP's threads follow ssk_enter_blas. */
enum { BLAS_SERIAL, BLAS_PTHREADS, BLAS_OPENMP };

/* Filled in once ssk_load_blas has succeeded. */
extern blas_functions ssk_blas;

/* `user` names what needs it, for the message. */
ssk_status ssk_load_blas(message *message, const char *user);

/* Every call of BLAS stands between these two. The first waits while OpenBLAS has all the callers
 * that it can take, so wait for no other thread before the second.
 *
 * The calls may use `threads`. OpenBLAS waits for ever for a thread that OpenMP does not grant, so
 * wherever that could happen it gets one. */
int ssk_enter_blas(int threads);
/* Takes what the first returned. */
void ssk_leave_blas(int previous);
