#pragma once

#include <adelm/problem/model.h>
#include <adelm/settings.h>

namespace adelm {

/// Throws InputError for a value out of its range.
void check_settings(const Settings &settings);

/// Collective. Throws InputError for settings that do not suit the problem.
void check_settings(const Settings &settings, const Model &model);

} // namespace adelm
