#pragma once

#include <adelm/meshing/data_mesh.h>
#include <adelm/schemes/collocation.h>
#include <adelm/schemes/scheme.h>
#include <adelm/schemes/tail_recorder.h>

#include <cmath>

namespace adelm {

/// A step that is solved twice, from two solutions that the run carries side by side. They differ
/// in degree, nodes and time levels, and both solve the whole equation. So their distance shows the
/// error of all steps so far, as the equation itself has moved, damped or magnified it.
///
/// The schemes below this differ in how the nodes move.
class TwinScheme : public Scheme {
public:
  Trial attempt(const RunState &state, Interval step, const Allowance &given) override;

protected:
  /// The two solutions of a step on one mesh. The first is the one that counts.
  struct Twins {
    Interval step;
    std::array<std::shared_ptr<Collocation>, 2> systems;
    std::array<Evolution, 2> evolutions;
    std::optional<TailRecorder> tails;
  };

  TwinScheme(Context &context, SchemeKind kind);

  /// The plan of the mesh for a try.
  virtual Refinement mesh_for(const RunState &state, Interval step, const Allowance &allowed) = 0;
  virtual std::shared_ptr<Collocation> system_on(std::shared_ptr<const Space> space, bool is_twin,
                                                 const DataReading &reading,
                                                 const RunState &state) = 0;
  /// At the start of the step.
  virtual NodeArray old_values(const Collocation &system, const TimeLevel &level) = 0;
  virtual void prepare(Collocation & /*system*/, NodeVector & /*start*/) {}
  virtual void evolve(Collocation &system, const TimeLevel &level, Interval step,
                      const TimeAccuracy &accuracy, TailRecorder *tails, Evolution &evolution);
  /// The norm of the errors that the step gives both twins alike.
  virtual double doubt_of(Twins & /*twins*/, const TimeLevel & /*old*/) { return 0; }
  virtual MassFluxes fluxes_of(const Twins &twins, const RunState &state);
  /// Completes a step that fits, and sets the proposal for the next.
  virtual void conclude(Twins &twins, double allowed_error, RunState &state) = 0;
  /// Makes a trial ask for another scheme; false if there is none to turn to.
  virtual bool depart(Interval /*step*/, RunState & /*state*/) const { return false; }
  virtual double longest_substep() const { return std::numeric_limits<double>::infinity(); }

  /// For schemes whose mesh carries over from step to step: the last one, with the data resolved;
  /// and a coarser one for the next step, if that saves enough.
  Refinement standing_mesh(const RunState &state, Interval step);
  void propose_coarser(Twins &twins, double allowed_error, RunState &state);

  int degree_of(const RunState &state) const;
  DirectedRefinement refinement_for(const RunState &state);
  /// The error that new meshes should aim at.
  static double aim_of(const RunState &state, const Allowance &allowed, double norm);

  Context &context;
  const Model &model;
  const SchemeKind kind;
  const int first_degree;
  MeshLimits limits;
  const DataMesh data;
  /// See DataMesh::planes_of_data(), for the step in hand.
  Cuts planes;

private:
  /// As L2 norms.
  struct Estimate {
    double total() const { return std::hypot(margin * distance + of_time, of_layers) + doubt; }

    std::vector<double> of_cell;
    double distance = 0;
    double margin = 0;
    /// For what is left of this distance in later steps.
    double later_margin = 0;
    /// Of earlier errors in this step, at most.
    double growth = 1;
    double of_time = 0;
    double of_layers = 0;
    /// The part of that which later steps carry as a doubt.
    double of_lost_layers = 0;
    double doubt = 0;
    double new_doubt = 0;
    /// The largest norm within the step, and the error that is due at its end.
    double norm = 0;
    double due = 0;
  };

  /// A pass is final if it fits, or if nothing is left to try.
  enum class Verdict : std::uint8_t { final, again, departed };

  /// Whatever earlier steps have left, a step may add this share of the whole. Only saves time.
  static constexpr double least_increment = 0.04;

  /// What the two twins build on. After another scheme there is only the solution.
  static std::array<TimeLevel, 2> old_levels(const RunState &state);
  static double carried_doubt(const RunState &state);
  static double increment_of(const Allowance &allowed, double norm);

  Point widest_slabs(const RunState &state) const;
  SharedCells coarsest(const RunState &state) const;
  TimeAccuracy time_accuracy(const RunState &state, const Allowance &allowed, bool is_twin) const;
  Twins solve(const RunState &state, Interval step, const Allowance &allowed,
              const SharedCells &plan);
  void weigh_layers(Twins &twins, Estimate &found) const;
  Estimate estimate(Twins &twins, const RunState &state, const Allowance &allowed);
  Verdict judge(Twins &twins, const Estimate &found, const Allowance &allowed, RunState &state);
  bool advise(Twins &twins, const Estimate &found, const Allowance &allowed, RunState &state);
  bool refine(Twins &twins, double goal, RunState &state);
  bool accept(Twins &twins, const Estimate &found, const Allowance &allowed, RunState &state);
};

} // namespace adelm
