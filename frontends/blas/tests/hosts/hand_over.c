// What cannot be served goes to `other_blas.c`. This is built as a program, and as a plugin.
#include "host.h"

static int reported;

void xerbla_(const char *routine, const int *position, size_t length) { reported = *position; }

int main(void) {
  double a[8] = {3}, c, zero = 0, one = 1;
  int side = 1, lda = 2, ldb = 4, ldc = 8;
  const double theirs = 17, valid = getenv("MM_ISA") && strcmp(getenv("MM_ISA"), "faulty") == 0 ? theirs : 9;

  dgemm_("N", "N", &side, &side, &side, &one, a, &lda, a, &ldb, &zero, &c, &ldc, 1, 1);
  CHECK(c == valid);
  c = 0;
  cblas_dgemm(BY_COLUMNS, PLAIN, PLAIN, 1, 1, 1, 1, a, lda, a, ldb, 0, &c, ldc);
  CHECK(c == valid);

  // A form that only the other library knows.
  c = 0;
  dgemm_("X", "N", &side, &side, &side, &one, a, &lda, a, &ldb, &zero, &c, &ldc, 1, 1);
  CHECK(c == theirs && reported == 0);

  dgemm_("?", "N", &side, &side, &side, &one, a, &lda, a, &ldb, &zero, &c, &ldc, 1, 1);
  CHECK(reported == 99);
  reported = 0;
  cblas_dgemm(0, PLAIN, PLAIN, 1, 1, 1, 1, a, lda, a, ldb, 0, &c, ldc);
  CHECK(reported == 99);
  return 0;
}
