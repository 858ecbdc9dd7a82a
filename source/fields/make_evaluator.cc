#include <adelm/fields/make_evaluator.h>

#include <adelm/data/data_field.h>
#include <adelm/errors.h>
#include <adelm/fields/plugin_field.h>
#include <adelm/formulas/expression_field.h>

#include <cmath>

namespace adelm {

namespace {

class CallbackField final : public Evaluator {
public:
  CallbackField(Callback callback, const int dimension)
      : callback(std::move(callback)), dimension(dimension) {}

  int n_components() const override { return callback.n_components; }

  void evaluate(const Points &points, double *const *values) const override {
    std::vector<double> value(callback.n_components);
    for (std::size_t i = 0; i < points.size; ++i) {
      Point x = {};
      for (int d = 0; d < dimension; ++d)
        x[d] = points.x[d][i];
      callback.evaluate(x, points.times != nullptr ? points.times[i] : points.time, value.data());
      for (int c = 0; c < callback.n_components; ++c)
        values[c][i] = value[c];
    }
  }

private:
  Callback callback;
  int dimension;
};

class ScaledField final : public Evaluator {
public:
  ScaledField(std::shared_ptr<Evaluator> field, const double factor)
      : field(std::move(field)), factor(factor) {}

  int n_components() const override { return field->n_components(); }

  void evaluate(const Points &points, double *const *values) const override {
    field->evaluate(points, values);
    for (int c = 0, n = n_components(); c < n; ++c)
      for (std::size_t i = 0; i < points.size; ++i)
        values[c][i] *= factor;
  }

  Traits traits() const override {
    const Traits traits = field->traits();
    if (factor == 0)
      return {.zero = true,
              .uniform = true,
              .steady = true,
              .affine = true,
              .geographic = traits.geographic,
              .depends_on = {},
              .smooth_between_breaks = true,
              .continuous = true};
    return traits;
  }

  std::optional<Interval> range(const int component, const Region &region) const override {
    if (factor == 0)
      return Interval{};
    const std::optional<Interval> bounds = field->range(component, region);
    if (!bounds)
      return std::nullopt;
    return factor > 0 ? Interval{factor * bounds->lower, factor * bounds->upper}
                      : Interval{factor * bounds->upper, factor * bounds->lower};
  }

  std::array<double, 4> narrowest(const int component, const Region &region) const override {
    return field->narrowest(component, region);
  }

  void hold(const Interval times) override { field->hold(times); }
  double horizon(const double start) const override { return field->horizon(start); }
  std::vector<double> kinks(const Interval times) const override { return field->kinks(times); }
  std::vector<double> breaks(const int axis, const Region &region) const override {
    return field->breaks(axis, region);
  }
  std::size_t n_missing() const override { return field->n_missing(); }
  bool is_distributed() const override { return field->is_distributed(); }
  void fetch_missing() override { field->fetch_missing(); }

private:
  std::shared_ptr<Evaluator> field;
  double factor;
};

/// Makes each kind of field.
struct Maker {
  using Result = std::shared_ptr<Evaluator>;

  Result operator()(std::monostate /*unset*/) const { return (*this)(0.0); }

  Result operator()(const double value) const {
    if (!std::isfinite(value * factor))
      throw InputError("the value is not finite.");
    return make_constant_field(value * factor,
                               context.n_components.empty() ? 1 : context.n_components.front());
  }

  Result operator()(const Expression &expression) const {
    return make_expression_field(expression, factor, context);
  }

  Result operator()(const DataFiles &files) const {
    return (*this)(read_data_field(files, context));
  }

  Result operator()(const Plugin &plugin) const {
    return (*this)(load_plugin_field(plugin, context.dimension));
  }

  Result operator()(const Callback &callback) const {
    if (!callback.evaluate)
      throw InputError("the callback holds no function.");
    return (*this)(std::make_shared<CallbackField>(callback, context.dimension));
  }

  Result operator()(const Result &field) const {
    if (!field)
      throw InputError("the evaluator is null.");
    if (!field->fits(context.dimension))
      throw InputError("the function is not one of " + std::to_string(context.dimension) +
                       "D points.");
    check_n_components(field->n_components(), context);
    return factor == 1 ? field : std::make_shared<ScaledField>(field, factor);
  }

  FieldContext &context;
  double factor;
};

} // namespace

std::shared_ptr<Evaluator> make_evaluator(const Field &field, FieldContext &context) {
  try {
    if (!std::isfinite(field.scale_factor))
      throw InputError("the scale factor is not finite.");
    return std::visit(Maker{context, field.scale_factor}, field.definition);
  } catch (const InputError &error) {
    if (std::string_view(error.what()).starts_with(context.name + ":"))
      throw;
    throw InputError(context.name + ": " + error.what());
  }
}

} // namespace adelm
