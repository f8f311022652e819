// What the hosts share. Each exits with 0 if all its checks hold.
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHECK(condition) \
  ((condition) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), fflush(stdout), _exit(1)))

enum { BY_ROWS = 101, BY_COLUMNS = 102, PLAIN = 111, TRANSPOSED = 112 };

void cblas_dgemm(int layout, int form_of_a, int form_of_b, int m, int n, int k, double alpha, const double *a,
                 int lda, const double *b, int ldb, double beta, double *c, int ldc);
void dgemm_(const char *form_of_a, const char *form_of_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc, size_t, size_t);
void xerbla_(const char *routine, const int *position, size_t length);
void openblas_set_num_threads(int);
void omp_set_num_threads(int);

// A product of this side is worth two threads.
enum { LARGE = 256 };

// Sets C to A times its transpose.
static inline void gram(int n, const double *a, double *c) {
  cblas_dgemm(BY_ROWS, PLAIN, TRANSPOSED, n, n, n, 1, a, n, a, n, 0, c, n);
}

static inline int thread_count(void) {
  DIR *tasks = opendir("/proc/self/task");
  int count = 0;
  for (struct dirent *task; (task = readdir(tasks));) count += task->d_name[0] != '.';
  closedir(tasks);
  return count;
}

// The test says so in this variable.
static inline int has_several_cores(void) { return atoi(getenv("CORES")) > 1; }
