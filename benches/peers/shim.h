/* What the comparison loads for each peer that has exact arithmetic. Matrices are dense words, row by row:
   an entry in each, or for bits 64 entries in each, with every row rounded up to whole words. A big integer
   takes `modulus` words, in two's complement and the lowest first; in the result, twice that and one more. */

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Copies the operands into the peer's own form. Returns null if it cannot take the modulus. */
void *peer_new(int64_t m, int64_t k, int64_t n, uint64_t modulus, int threads, const uint64_t *a, const uint64_t *b);
/* The part that is timed. */
void peer_multiply(void *product);
/* Optional. The result becomes the inverse of a. */
void peer_invert(void *product);
/* Optional. The result becomes the reduced row echelon form of a, if k = n. */
void peer_reduce(void *product);
void peer_result(void *product, uint64_t *c);
void peer_free(void *product);

/* Of the OpenBLAS that the peers share. */
void scipy_openblas_set_num_threads(int);

#ifdef __cplusplus
}
#endif
