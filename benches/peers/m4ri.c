/* M4RI's mzd_mul: Winograd's variant over the method of the Four Russians. And its reduction by PLUQ. */

#include "shim.h"
#include <m4ri/m4ri.h>
#include <string.h>

typedef struct { mzd_t *a, *b, *c; } Product;

static mzd_t *filled(int64_t rows, int64_t cols, const uint64_t *words) {
    mzd_t *x = mzd_init(rows, cols);
    for (int64_t i = 0; i < rows; i++) memcpy(mzd_row(x, i), words + i * x->width, x->width * sizeof *words);
    return x;
}

void *peer_new(int64_t m, int64_t k, int64_t n, uint64_t modulus, int threads, const uint64_t *a, const uint64_t *b) {
    Product *p = malloc(sizeof *p);
    *p = (Product){filled(m, k, a), filled(k, n, b), mzd_init(m, n)};
    return p;
}

void peer_multiply(void *product) {
    Product *p = product;
    mzd_mul(p->c, p->a, p->b, 0);
}

void peer_reduce(void *product) {
    Product *p = product;
    mzd_copy(p->c, p->a);
    mzd_echelonize_pluq(p->c, 1);
}

void peer_result(void *product, uint64_t *c) {
    mzd_t *x = ((Product *)product)->c;
    for (int64_t i = 0; i < x->nrows; i++) memcpy(c + i * x->width, mzd_row(x, i), x->width * sizeof *c);
}

void peer_free(void *product) {
    Product *p = product;
    mzd_free(p->a), mzd_free(p->b), mzd_free(p->c);
    free(p);
}
