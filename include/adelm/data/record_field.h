#pragma once

#include <adelm/data/axis_locator.h>
#include <adelm/data/interpolant.h>
#include <adelm/errors.h>

namespace adelm {

/// Puts the field's name before the message of an InputError.
template <typename Work>
auto naming_errors(const std::string &name, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(name + ": " + error.what());
  }
}

/// A field that is linear in time between records, of which it holds a part.
class RecordField final : public Evaluator {
public:
  /// The components are those of the interpolant, and have one timeline.
  RecordField(std::string name, std::vector<DataComponent> components,
              std::unique_ptr<Interpolant> interpolant);

  /// Reads as many records as are held at a time. False if the run has more.
  bool read_first_records();
  bool has_land() const { return interpolant->has_land; }

  int n_components() const override { return static_cast<int>(components.size()); }
  Traits traits() const override { return properties; }
  void evaluate(const Points &points, double *const *values) const override;
  std::optional<Interval> range(int component, const Region &region) const override;
  std::array<double, 4> narrowest(int component, const Region &region) const override;
  void hold(Interval times) override;
  double horizon(double start) const override;
  std::vector<double> kinks(Interval times) const override;
  std::vector<double> breaks(int axis, const Region &region) const override;

private:
  /// That of a node of the timeline. One that is not held is read.
  DataRecord &record_at(const int node) const {
    DataRecord &record = records[timeline.records[node]];
    if (record.values.empty()) [[unlikely]]
      load(timeline.records[node]);
    return record;
  }
  void load(int record) const;
  Moment moment_in(int cell, double fraction) const;
  Moment moment_at(double time) const;

  std::string name;
  std::vector<DataComponent> components;
  std::unique_ptr<Interpolant> interpolant;
  const Timeline &timeline;
  std::optional<AxisLocator> time_locator;
  mutable std::vector<DataRecord> records;
  mutable std::vector<int> loaded;
  std::size_t n_records_held;
  Traits properties;
};

} // namespace adelm
