/* FLINT's nmod_mat_mul, nmod_mat_inv and nmod_mat_rref. */

#include "shim.h"
#include <nmod_mat.h>
#include <stdlib.h>

typedef nmod_mat_struct Matrix;
typedef struct { Matrix a, b, c; int64_t m, n; } Product;

static void fill(Matrix *x, int64_t rows, int64_t cols, uint64_t modulus, const uint64_t *entries) {
    nmod_mat_init(x, rows, cols, modulus);
    for (int64_t at = 0; entries && at < rows * cols; at++) nmod_mat_set_entry(x, at / cols, at % cols, entries[at]);
}

void *peer_new(int64_t m, int64_t k, int64_t n, uint64_t modulus, int threads, const uint64_t *a, const uint64_t *b) {
    Product *p = malloc(sizeof *p);
    flint_set_num_threads(threads);
    scipy_openblas_set_num_threads(threads);
    fill(&p->a, m, k, modulus, a);
    fill(&p->b, k, n, modulus, b);
    fill(&p->c, p->m = m, p->n = n, modulus, NULL);
    return p;
}

void peer_multiply(void *product) {
    Product *p = product;
    nmod_mat_mul(&p->c, &p->a, &p->b);
}

void peer_invert(void *product) {
    Product *p = product;
    nmod_mat_inv(&p->c, &p->a);
}

void peer_reduce(void *product) {
    Product *p = product;
    nmod_mat_set(&p->c, &p->a);
    nmod_mat_rref(&p->c);
}

void peer_result(void *product, uint64_t *c) {
    Product *p = product;
    for (int64_t at = 0; at < p->m * p->n; at++) c[at] = nmod_mat_get_entry(&p->c, at / p->n, at % p->n);
}

void peer_free(void *product) {
    Product *p = product;
    nmod_mat_clear(&p->a), nmod_mat_clear(&p->b), nmod_mat_clear(&p->c);
    free(p);
}
