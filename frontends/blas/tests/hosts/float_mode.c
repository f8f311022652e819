// The caller's rounding holds on helpers that started before it was set, and their flags come back.
#include <fenv.h>

#include "host.h"

static double a[LARGE * LARGE], alone[LARGE * LARGE], shared[LARGE * LARGE];

int main(void) {
  for (int at = 0; at < LARGE * LARGE; at++) a[at] = 1.0 / (at % 97 + 3);
  gram(LARGE, a, shared);
  fesetround(FE_UPWARD);
  openblas_set_num_threads(1);
  gram(LARGE, a, alone);
  CHECK(memcmp(alone, shared, sizeof alone) != 0);
  openblas_set_num_threads(64);

  // Which thread takes which rows varies.
  for (int row = 0; row < LARGE; row += 8) {
    feclearexcept(FE_ALL_EXCEPT);
    feraiseexcept(FE_DIVBYZERO);
    gram(LARGE, a, shared);
    CHECK(memcmp(alone, shared, sizeof alone) == 0);
    CHECK(fegetround() == FE_UPWARD && fetestexcept(FE_DIVBYZERO | FE_OVERFLOW) == FE_DIVBYZERO);

    // Only one entry of the product overflows.
    double kept = a[row * LARGE];
    a[row * LARGE] = 1e200;
    gram(LARGE, a, shared);
    CHECK(fetestexcept(FE_OVERFLOW));
    a[row * LARGE] = kept;
  }
}
