#pragma once

#include <adelm/conservation/cubature.h>
#include <adelm/conservation/mass_ledger.h>
#include <adelm/fem/context.h>

#include <optional>
#include <set>
#include <vector>

namespace adelm {

/// Collective. The integral of the initial value itself.
double initial_mass(const Context &context, const Cubature::Accuracy &accuracy);

/// What flow, source and reaction do to the mass of old solutions that are carried through a span
/// of time without diffusion.
class MassFlows {
public:
  /// Collective. The levels of the task are carried from the time of `latest` to that of the task.
  /// All their times must be held.
  MassFlows(const Context &context, Transport::Task task, const TimeLevel &latest,
            bool has_divergence, const Cubature::Accuracy &accuracy);
  MassFlows(const MassFlows &) = delete;
  MassFlows &operator=(const MassFlows &) = delete;

  /// Adds the flows of one level to its account.
  void book(int level, MassAccount &account) const;

private:
  using Values = std::vector<std::vector<double>>;

  /// The samples at which the flow crosses the boundary, and −b·n there.
  struct Crossings {
    std::vector<std::size_t> samples;
    std::vector<double> speeds;
  };

  void find_walls();
  std::vector<double> first_times(bool of_data) const;
  Cubature::Task cubature_task(bool on_boundary, bool of_data, bool is_steady) const;
  /// Either those where the flow brings in given values, or all others.
  Crossings crossings(const Cubature::Samples &samples, bool of_given_values) const;
  void given_inflow(const Cubature::Samples &samples, Values &values) const;
  void carried_outflow(const Cubature::Samples &samples, Values &values);
  void carried_reaction(const Cubature::Samples &samples, Values &values);
  /// Collective. The values of all levels at some of the samples, times a factor for each.
  void carry(const Cubature::Samples &samples, const std::vector<std::size_t> &chosen,
             const std::vector<double> &factors, Values &values);

  const Context &context;
  const Model &model;
  const Transport::Task task;
  const Interval span;
  const Cubature::Accuracy accuracy;
  const std::unique_ptr<Tracer> tracer;
  /// Its own, so that the time is counted as that of the budget.
  Timings timings;
  Transport transport;

  /// c if it is one number and nothing else changes the mass of a parcel; no integral is needed.
  double decay_rate = 0;
  /// The boundaries that the flow crosses only because they are faceted.
  std::set<int> walls;
  bool is_open = false;
  std::optional<Cubature> source;
  std::optional<Cubature> inflow;
  std::optional<Cubature> outflow;
  std::optional<Cubature> reaction;
};

} // namespace adelm
