// Forks while other threads are in the library, from their first call on. Each child must multiply as its parent does.
#include <malloc.h>
#include <pthread.h>
#include <sys/wait.h>

#include "host.h"

enum { FORKS = 100, SECONDS_TO_HANG = 60 };

static double ones[LARGE * LARGE], product[LARGE * LARGE];

static void multiply(int n, double *c) {
  c[0] = c[n * n - 1] = 0;
  gram(n, ones, c);
  CHECK(c[0] == n && c[n * n - 1] == n);
}

static void *keep_multiplying(void *side) {
  for (double *c = malloc(sizeof product);;) multiply(*(int *)side, c);
}

static void in_child(void (*work)(void)) {
  int status, child = fork();
  if (child == 0) {
    alarm(SECONDS_TO_HANG);
    work();
    _exit(0);
  }
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void has_helpers(void) {
  multiply(4, product);
  multiply(LARGE, product);
  CHECK((thread_count() > 1) == has_several_cores());
}

static void leaks_nothing(void) {
  has_helpers();
  in_child(has_helpers);
  // Less than the smallest block for each product. Only a helper that starts late may allocate.
  const int products = 400, slack = 16 * products;
  size_t before = mallinfo2().uordblks;
  for (int count = 0; count < products; count++) multiply(LARGE, product);
  CHECK(mallinfo2().uordblks < before + slack);
}

int main(void) {
  alarm(2 * SECONDS_TO_HANG);
  for (int at = 0; at < LARGE * LARGE; at++) ones[at] = 1;
  // The small products spend much of their time taking and returning a workspace.
  static int sides[] = {4, LARGE};
  for (int index = 0; index < 2; index++) pthread_create(&(pthread_t){0}, NULL, keep_multiplying, &sides[index]);
  for (int count = 0; count < FORKS; count++) in_child(has_helpers);
  in_child(leaks_nothing);
}
