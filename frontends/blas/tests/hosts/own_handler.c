// With no other BLAS, faults reach the program's `xerbla_`, numbered as OpenBLAS numbers them.
#include "host.h"

static int reported = -1;

void xerbla_(const char *routine, const int *position, size_t length) {
  CHECK(length == 6 && memcmp(routine, "DGEMM ", 6) == 0);
  reported = *position;
}

int main(void) {
  double a[9] = {0}, c[9] = {7}, one = 1;
  int two = 2, three = 3;
  dgemm_("N", "N", &three, &two, &two, &one, a, &three, a, &two, &one, c, &two, 1, 1);
  CHECK(reported == 13);
  cblas_dgemm(BY_COLUMNS, PLAIN, PLAIN, 3, 3, 3, 1, a, 3, a, 2, 0, c, 3);
  CHECK(reported == 10);
  cblas_dgemm(BY_ROWS, PLAIN, PLAIN, 3, 3, 3, 1, a, 3, a, 2, 0, c, 3);
  CHECK(reported == 8);
  cblas_dgemm(0, PLAIN, PLAIN, 3, 3, 3, 1, a, 3, a, 3, 0, c, 3);
  CHECK(reported == 0 && c[0] == 7);
}
