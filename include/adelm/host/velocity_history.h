#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/host/host_field.h>
#include <adelm/parallel/own_communicator.h>

#include <memory>
#include <vector>

namespace adelm {

/// The host's velocity in time: linear between its records, and along the same line after the last
/// two. In the middle of an even step that is the paper's 3/2 bⁿ⁻¹ − 1/2 bⁿ⁻².
class VelocityHistory final : public Evaluator {
public:
  struct Record {
    double time;
    std::unique_ptr<HostField> field;
  };

  /// Collective.
  VelocityHistory(const int dimension, MPI_Comm host) : dimension(dimension), ranks(host) {}

  /// Collective. Takes the place of all records at that time or later.
  void push(double time, const HostLayout &layout, std::span<const double> own_rows);
  /// Collective. Puts records in place of those that lie within their span of time.
  void restore(std::vector<Record> saved, double saved_drift);

  /// For each solver. While it holds the interval, the records from its lower end on are kept. The
  /// upper end is the time that the solver has reached.
  std::shared_ptr<Interval> enrol(MPI_Comm solver, double start_time);
  /// Throws InputError unless the records go back to this time.
  void require(double time) const;

  const std::vector<Record> &records() const { return all; }
  MPI_Comm communicator() const { return ranks.handle; }
  /// See HostVelocity::drift().
  double drift() const { return summed_drift; }

  int n_components() const override { return dimension; }
  void evaluate(const Points &points, double *const *values) const override;
  std::vector<double> kinks(Interval times) const override;
  std::size_t n_missing() const override { return n_points_missing; }
  bool is_distributed() const override { return true; }
  void fetch_missing() override;

private:
  /// The later of the two records that serve a time.
  std::size_t later_record(double time) const;
  void evaluate_between(std::size_t later, const Points &points, double *const *values) const;
  /// Collective. The largest distance between a new field and what was foreseen for its time.
  double surprise(const HostField &field, double time);

  const int dimension;
  const OwnCommunicator ranks;
  std::vector<Record> all;
  std::vector<std::weak_ptr<Interval>> users;
  double summed_drift = 0;

  mutable std::size_t n_points_missing = 0;
  mutable Places places;
  mutable std::vector<double> earlier_values;
};

/// Null for any other field.
VelocityHistory *history_of(const Field &field);

} // namespace adelm
