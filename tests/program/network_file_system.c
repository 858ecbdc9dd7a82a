// Preloaded, it makes each process a node of a network file system at its worst: a node goes on
// resolving the name of a checkpoint's draft to the folder that first bore it, and flock holds on
// one node only.

#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static struct {
  char *name;
  int folder;
} lookups[256];
static int n_lookups;

static int folder_as_first_seen(const char *path, const size_t length) {
  for (int i = 0; i < n_lookups; ++i)
    if (strlen(lookups[i].name) == length && strncmp(lookups[i].name, path, length) == 0)
      return lookups[i].folder;
  if (n_lookups == sizeof lookups / sizeof lookups[0])
    abort();
  lookups[n_lookups].name = strndup(path, length);
  lookups[n_lookups].folder = openat(AT_FDCWD, lookups[n_lookups].name, O_PATH | O_DIRECTORY);
  return lookups[n_lookups++].folder;
}

int open(const char *path, const int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  const int mode = va_arg(arguments, int);
  va_end(arguments);
  // The first rank does the renaming, and so knows of it.
  const char *const rank = getenv("OMPI_COMM_WORLD_RANK");
  const char *const draft = strstr(path, "checkpoint-incomplete");
  const char *const end = draft != NULL ? strchr(draft, '/') : NULL;
  if (end == NULL || rank == NULL || strcmp(rank, "0") == 0)
    return openat(AT_FDCWD, path, flags, mode);
  return openat(folder_as_first_seen(path, end - path), end + 1, flags, mode);
}

int flock(const int descriptor, const int operation) {
  (void)descriptor;
  (void)operation;
  return 0;
}
