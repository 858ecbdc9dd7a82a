#pragma once

// A field as a shared library, in C or C++. It needs this header alone:
//
//   #include <adelm/plugin.h>
//
//   static void rotation(const struct adelm_points *points, double *const *values) {
//     for (size_t i = 0; i < points->size; ++i) {
//       values[0][i] = points->x[1][i];
//       values[1][i] = -points->x[0][i];
//     }
//   }
//   ADELM_PLUGIN(rotation, 2, ADELM_STEADY)

#include <stddef.h>

/// Raised whenever the layout or meaning of the two structures changes.
#define ADELM_PLUGIN_VERSION 1

/// A promise that the field does not depend on the time.
#define ADELM_STEADY 1

/// A batch of points. Every array has `size` entries.
struct adelm_points {
  size_t size;
  int dimension;
  /// Coordinates beyond the dimension are zero.
  const double *x[3];
  const double *t;
  /// Null unless the field is given on the boundary.
  const int *boundary_id;
};

struct adelm_plugin {
  int version;
  int n_components;
  /// 0 or ADELM_STEADY.
  int flags;
  /// Writes values[component][point]. A value must depend on its point alone.
  void (*evaluate)(const struct adelm_points *points, double *const *values);
};

#ifdef __cplusplus
#define ADELM_PLUGIN_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define ADELM_PLUGIN_EXPORT __attribute__((visibility("default")))
#endif

/// Makes a function the field of this library.
#define ADELM_PLUGIN(evaluate, n_components, flags)                                                \
  ADELM_PLUGIN_EXPORT const struct adelm_plugin *adelm_plugin_entry(void) {                        \
    static const struct adelm_plugin plugin = {ADELM_PLUGIN_VERSION, n_components, flags,          \
                                               evaluate};                                          \
    return &plugin;                                                                                \
  }
