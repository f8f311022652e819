/* Times pdgemm on a row of ranks, and prints the seconds. Arguments: the side, and the block size.
   PBLAS's own timer has memory only for sides of a few hundred. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void Cblacs_pinfo(int *rank, int *ranks), Cblacs_get(int, int, int *grid), Cblacs_exit(int);
void Cblacs_gridinit(int *grid, const char *order, int rows, int cols), Cblacs_barrier(int grid, const char *scope);
int numroc_();
void pdgemm_();

static int block;

/* The logical block size, which is the inner size of each local product. */
int pilaenv_() { return block; }

static double now(int grid) {
    struct timespec time;
    Cblacs_barrier(grid, "A");
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    int side = atoi(arguments[1]), rank, ranks, grid, first = 0, origin = 1;
    block = atoi(arguments[2]);
    Cblacs_pinfo(&rank, &ranks);
    Cblacs_get(0, 0, &grid);
    Cblacs_gridinit(&grid, "R", 1, ranks);

    size_t entries = (size_t)side * numroc_(&side, &block, &rank, &first, &ranks);
    double *a = malloc(3 * entries * sizeof *a), *b = a + entries, *c = b + entries, one = 1, zero = 0, start = 0;
    for (size_t at = 0; at < 3 * entries; at++) a[at] = drand48() - 0.5;
    int layout[] = {1, grid, side, side, block, block, 0, 0, side};
    /* The first call touches the workspaces. */
    for (int call = 0; call < 2; call++) {
        start = now(grid);
        pdgemm_("N", "N", &side, &side, &side, &one, a, &origin, &origin, layout, b, &origin, &origin, layout,
                &zero, c, &origin, &origin, layout);
    }
    double seconds = now(grid) - start;
    if (rank == 0) printf("%f\n", seconds);
    Cblacs_exit(0);
}
