#include <adelm/fields/plugin_field.h>

#include <adelm/errors.h>
#include <adelm/input/text_file.h>
#include <adelm/plugin.h>

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

namespace adelm {

namespace {

using Library = std::unique_ptr<void, int (*)(void *)>;

class PluginField final : public Evaluator {
public:
  PluginField(Library library, const adelm_plugin &plugin, const int dimension)
      : library(std::move(library)), plugin(plugin), dimension(dimension) {}

  int n_components() const override { return plugin.n_components; }

  void evaluate(const Points &points, double *const *values) const override {
    thread_local std::vector<double> zeros;
    thread_local std::vector<double> times;
    if (zeros.size() < points.size)
      zeros.resize(points.size);
    if (points.times == nullptr)
      times.assign(points.size, points.time);
    adelm_points batch = {points.size,
                          dimension,
                          {},
                          points.times != nullptr ? points.times : times.data(),
                          points.boundary_ids};
    for (int d = 0; d < 3; ++d)
      batch.x[d] = d < dimension ? points.x[d] : zeros.data();
    plugin.evaluate(&batch, values);
  }

  Traits traits() const override { return {.steady = (plugin.flags & ADELM_STEADY) != 0}; }

private:
  Library library;
  adelm_plugin plugin;
  int dimension;
};

} // namespace

std::shared_ptr<Evaluator> load_plugin_field(const Plugin &plugin, const int dimension) {
  require_readable_file(plugin.path);
  // A name without a slash would be looked for among the system's libraries.
  Library library(dlopen(std::filesystem::absolute(plugin.path).c_str(), RTLD_NOW | RTLD_LOCAL),
                  dlclose);
  if (!library)
    throw InputError(
        fmt::format("the plugin \"{}\" cannot be loaded: {}.", plugin.path, dlerror()));
  const auto entry =
      reinterpret_cast<const adelm_plugin *(*)()>(dlsym(library.get(), "adelm_plugin_entry"));
  const adelm_plugin *const description = entry != nullptr ? entry() : nullptr;
  if (description == nullptr)
    throw InputError(fmt::format("the library \"{}\" is no plugin: its source must use "
                                 "ADELM_PLUGIN from <adelm/plugin.h>.",
                                 plugin.path));
  if (description->version != ADELM_PLUGIN_VERSION)
    throw InputError(fmt::format("the plugin \"{}\" was built for version {} of <adelm/plugin.h>, "
                                 "and this is version {}. Build it again.",
                                 plugin.path, description->version, ADELM_PLUGIN_VERSION));
  if (description->evaluate == nullptr)
    throw InputError(fmt::format("the plugin \"{}\" names no function.", plugin.path));
  return std::make_shared<PluginField>(std::move(library), *description, dimension);
}

} // namespace adelm
