/* FLINT's fmpz_mat_mul. */

#include "shim.h"
#include <fmpz.h>
#include <fmpz_mat.h>
#include <stdlib.h>

typedef struct { fmpz_mat_t a, b, c; int64_t words; } Product;

static void fill(fmpz_mat_t x, int64_t rows, int64_t cols, int64_t words, const uint64_t *entries) {
    fmpz_mat_init(x, rows, cols);
    for (int64_t at = 0; entries && at < rows * cols; at++)
        fmpz_set_signed_ui_array(fmpz_mat_entry(x, at / cols, at % cols), entries + at * words, words);
}

void *peer_new(int64_t m, int64_t k, int64_t n, uint64_t words, int threads, const uint64_t *a, const uint64_t *b) {
    Product *p = malloc(sizeof *p);
    flint_set_num_threads(threads);
    scipy_openblas_set_num_threads(threads);
    fill(p->a, m, k, p->words = words, a);
    fill(p->b, k, n, words, b);
    fill(p->c, m, n, words, NULL);
    return p;
}

void peer_multiply(void *product) {
    Product *p = product;
    fmpz_mat_mul(p->c, p->a, p->b);
}

void peer_result(void *product, uint64_t *c) {
    Product *p = product;
    int64_t cols = fmpz_mat_ncols(p->c), words = 2 * p->words + 1;
    for (int64_t at = 0; at < fmpz_mat_nrows(p->c) * cols; at++)
        fmpz_get_signed_ui_array(c + at * words, words, fmpz_mat_entry(p->c, at / cols, at % cols));
}

void peer_free(void *product) {
    Product *p = product;
    fmpz_mat_clear(p->a), fmpz_mat_clear(p->b), fmpz_mat_clear(p->c);
    free(p);
}
