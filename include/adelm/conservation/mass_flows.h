#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/conservation/cubature.h>
#include <adelm/conservation/mass_ledger.h>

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
  struct Plan {
    /// Whether a divergence or a reaction that varies needs integrals of its own.
    bool has_gains(const Model &model) const {
      return has_divergence || !model.reaction.is_constant();
    }

    /// Its levels are carried from the time of `latest` to its own. All their times must be held.
    Transport::Task task;
    TimeLevel latest;
    bool has_divergence = false;
    Cubature::Accuracy accuracy;
    /// Each unit halves the distances between the first samples.
    int effort = 0;
    /// Gains are integrated where they happen, with u traced back, and not along parcels. That
    /// suits what is wide and leaves the domain, where the gain of a parcel has a kink. One level
    /// only.
    bool looks_back = false;
  };

  /// Collective. Finds what crosses the boundary.
  MassFlows(const Context &context, Plan plan);
  MassFlows(const MassFlows &) = delete;
  MassFlows &operator=(const MassFlows &) = delete;

  /// What the flow brings in where u is given, and elsewhere (negative if it leaves).
  double given_inflow() const;
  double carried_inflow(int level) const;

  /// Collective. All flows of each level, which had these masses at the start.
  std::vector<MassFluxes> of_levels(std::span<const double> masses);

private:
  using Values = std::vector<std::vector<double>>;

  /// The samples at which the flow crosses the boundary, and −m b·n there.
  struct Crossings {
    std::vector<std::size_t> samples;
    std::vector<double> speeds;
  };

  void find_walls();
  std::vector<double> first_times(bool of_data) const;
  Cubature::Task cubature_task(bool on_boundary, bool of_data, bool is_steady) const;
  /// Either those where the flow brings in given values, or all others.
  Crossings crossings(const Cubature::Samples &samples, bool of_given_values) const;
  void sample_inflow(const Cubature::Samples &samples, Values &values) const;
  void sample_source(const Cubature::Samples &samples, Values &values) const;
  void carried_outflow(const Cubature::Samples &samples, Values &values);
  /// Turns masses that start at the samples into what they gain on their way: in all, and by
  /// reaction.
  void follow_parcels(const Cubature::Samples &samples, Values &values);
  MassFluxes gains_of_added(bool on_boundary, std::span<const Hint> hints);
  std::vector<MassFluxes> gains_of_old();
  void sample_gains(const Cubature::Samples &samples, Values &values);
  MassFluxes gains_in_place();

  const Context &context;
  const Model &model;
  const CellMap map;
  const Plan plan;
  const Interval span;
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
  std::vector<Hint> features;
  std::vector<Hint> inflow_peaks;
  std::vector<Hint> source_peaks;
};

} // namespace adelm
