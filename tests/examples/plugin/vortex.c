// A vortex that spins up: at radius r it turns at the rate 6 t / (1 + 4 r²).

#include <adelm/plugin.h>

static void vortex(const struct adelm_points *points, double *const *values) {
  for (size_t i = 0; i < points->size; ++i) {
    const double x = points->x[0][i];
    const double y = points->x[1][i];
    const double rate = 6 * points->t[i] / (1 + 4 * (x * x + y * y));
    values[0][i] = -rate * y;
    values[1][i] = rate * x;
  }
}

ADELM_PLUGIN(vortex, 2, 0)
