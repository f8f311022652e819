// Stands for the program's own BLAS and OpenMP. Its GEMM shows that it was reached: it reports position 99 for the
// form '?' or a layout of 0, and otherwise stores the sum of the sizes and leading dimensions.
#include "host.h"

void dgemm_(const char *form_of_a, const char *form_of_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc, size_t length_of_a, size_t length_of_b) {
  if (*form_of_a == '?') xerbla_("OTHER ", &(int){99}, 6);
  else *c = *m + *n + *k + *lda + *ldb + *ldc;
}

void cblas_dgemm(int layout, int form_of_a, int form_of_b, int m, int n, int k, double alpha, const double *a,
                 int lda, const double *b, int ldb, double beta, double *c, int ldc) {
  // As in the reference, this goes by way of the first `dgemm_` in the program.
  dgemm_(layout ? "!" : "?", "N", &m, &n, &k, &alpha, a, &lda, b, &ldb, &beta, c, &ldc, 1, 1);
}

void xerbla_(const char *routine, const int *position, size_t length) { CHECK(!"the program's handler is used"); }

static int openblas_threads = 64, openmp_threads = 64;
int openblas_get_parallel(void) { return 1; }
int openblas_get_num_threads(void) { return openblas_threads; }
void openblas_set_num_threads(int threads) { openblas_threads = threads; }
int omp_get_max_threads(void) { return openmp_threads; }
void omp_set_num_threads(int threads) { openmp_threads = threads; }
