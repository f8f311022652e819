// Helpers start when they are first used, so their absence shows that a limit was obeyed.
#include "host.h"

static double a[LARGE * LARGE], c[LARGE * LARGE];

static int threads_under(int openblas, int openmp) {
  openblas_set_num_threads(openblas);
  omp_set_num_threads(openmp);
  gram(LARGE, a, c);
  return thread_count();
}

int main(void) {
  CHECK(threads_under(1, 64) == 1);
  CHECK(threads_under(64, 1) == 1);
  CHECK(threads_under(2, 64) == (has_several_cores() && !getenv("MM_BLAS_THREADS") ? 2 : 1));
  return 0;
}
