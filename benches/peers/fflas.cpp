// FFLAS-FFPACK's fgemm on doubles, with its own choice of Winograd levels over OpenBLAS. And its reduction by
// recursive PLUQ.

#include "shim.h"
#include <fflas-ffpack/fflas/fflas.h>
#include <fflas-ffpack/ffpack/ffpack.h>
#include <givaro/modular-balanced.h>
#include <vector>

using Field = Givaro::ModularBalanced<double>;

struct Product {
    Field field;
    size_t m, k, n;
    std::vector<double> a, b, c;
};

void *peer_new(int64_t m, int64_t k, int64_t n, uint64_t modulus, int threads, const uint64_t *a, const uint64_t *b) {
    if (modulus % 2 == 0 || modulus > Field::maxCardinality()) return nullptr;
    scipy_openblas_set_num_threads(threads);
    auto p = new Product{Field(modulus), size_t(m), size_t(k), size_t(n), {a, a + m * k}, {b, b + k * n}, {}};
    p->c.resize(m * n);
    for (auto matrix : {&p->a, &p->b})
        for (double &entry : *matrix) p->field.reduce(entry);
    return p;
}

void peer_multiply(void *product) {
    auto &[field, m, k, n, a, b, c] = *static_cast<Product *>(product);
    auto plain = FFLAS::FflasNoTrans;
    FFLAS::fgemm(field, plain, plain, m, n, k, field.one, a.data(), k, b.data(), n, field.zero, c.data(), n);
}

void peer_reduce(void *product) {
    auto &[field, m, k, n, a, b, c] = *static_cast<Product *>(product);
    std::vector<size_t> rows(m), cols(n);
    auto method = FFPACK::FfpackTileRecursive;
    c = a;
    size_t rank = FFPACK::ReducedRowEchelonForm(field, m, n, c.data(), n, rows.data(), cols.data(), false, method);
    FFPACK::getReducedEchelonForm(field, FFLAS::FflasUpper, m, n, rank, cols.data(), c.data(), n, method);
}

void peer_result(void *product, uint64_t *c) {
    auto p = static_cast<Product *>(product);
    for (double entry : p->c) *c++ = entry < 0 ? entry + p->field.characteristic() : entry;
}

void peer_free(void *product) { delete static_cast<Product *>(product); }
