// Runs the `main` of a library that is opened as Python opens its modules.
#include <dlfcn.h>

#include "host.h"

int main(void) {
  void *plugin = dlopen(getenv("PLUGIN"), RTLD_NOW | RTLD_LOCAL);
  CHECK(plugin);
  return ((int (*)(void))dlsym(plugin, "main"))();
}
