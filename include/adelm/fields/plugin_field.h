#pragma once

#include <adelm/evaluation/evaluator.h>

#include <memory>

namespace adelm {

/// Loads a library built with <adelm/plugin.h>. Throws InputError, without the field's name.
std::shared_ptr<Evaluator> load_plugin_field(const Plugin &plugin, int dimension);

} // namespace adelm
