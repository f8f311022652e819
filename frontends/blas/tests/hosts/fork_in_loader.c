// Forks while another thread holds the loader's list of libraries, which then stays locked in the child.
#define _GNU_SOURCE
#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>

#include "host.h"

static sem_t holds_the_list;
static double ones[LARGE * LARGE], product[LARGE * LARGE];

static int stay(struct dl_phdr_info *library, size_t size, void *unused) {
  sem_post(&holds_the_list);
  for (;;) pause();
}

static void *walk(void *unused) {
  dl_iterate_phdr(stay, NULL);
  return NULL;
}

int main(void) {
  for (int at = 0; at < LARGE * LARGE; at++) ones[at] = 1;
  sem_init(&holds_the_list, 0, 0);
  pthread_create(&(pthread_t){0}, NULL, walk, NULL);
  sem_wait(&holds_the_list);
  int status, child = fork();
  if (child == 0) {
    alarm(60);
    gram(LARGE, ones, product);
    CHECK(product[0] == LARGE && product[LARGE * LARGE - 1] == LARGE);
    _exit(0);
  }
  CHECK(waitpid(child, &status, 0) == child && status == 0);
  _exit(0);
}
