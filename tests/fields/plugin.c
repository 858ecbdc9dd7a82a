#include <adelm/plugin.h>

static void shear(const struct adelm_points *points, double *const *values) {
  for (size_t i = 0; i < points->size; ++i) {
    values[0][i] = points->x[1][i] * points->t[i] + points->x[2][i];
    values[1][i] = points->dimension;
  }
}

#ifdef FROM_THE_FUTURE
#undef ADELM_PLUGIN_VERSION
#define ADELM_PLUGIN_VERSION 99
#endif

ADELM_PLUGIN(shear, 2, 0)
