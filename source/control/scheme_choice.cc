#include <adelm/control/tolerance_controller.h>

#include <adelm/control/frame_choice.h>
#include <adelm/schemes/blended_scheme.h>
#include <adelm/schemes/moving_scheme.h>
#include <adelm/schemes/steady_scheme.h>
#include <adelm/schemes/transport_scheme.h>

namespace adelm {

namespace {

/// Only saves time: the share of a step that is left to the fixed frame.
constexpr double share_for_layers = 1.0 / 64;

/// Each degree saves cells, and costs more for each of them. Step 0 of a problem with diffusion is
/// only shown.
int degree_for_paths(const Context &context) {
  const double tolerance = context.settings.tolerance;
  const int wanted = tolerance > 3e-3 ? 4 : tolerance > 2e-4 ? 5 : 6;
  return context.settings.degree.value_or(degree_for_coarse_mesh(context.model, wanted, 2));
}

/// Makes each scheme when it is first needed.
class SchemeChoice final : public ToleranceController::Schemes {
public:
  explicit SchemeChoice(Context &context)
      : context(context), meshes(context, degree_for_paths(context)), transport(context, meshes) {}

  void start(RunState &state) override {
    meshes.start(state);
    if (context.model.steady)
      made(steady).check(state);
  }

  ToleranceController::Choice choose(const RunState &state, const double latest) override {
    using enum Settings::Frame;
    // Without a flow the frames are the same, and the fixed scheme has the better meshes.
    const Settings::Frame frame =
        context.model.velocity.traits.zero && context.model.has_diffusion()
            ? fixed
            : context.settings.frame;
    if (context.model.steady)
      return {made(steady), latest};
    if (frame != Settings::Frame::fixed) {
      if (const auto end = transport.plan(state, latest))
        return {transport, *end};
      // Later passes at a step stay with the scheme of its first, unless they find fine structure
      // that travels.
      const bool has_outgrown =
          state.proposal.n_passes > 0 && state.proposal.scheme == SchemeKind::fixed &&
          state.proposal.mesh &&
          crosses_many_cells(context, *state.proposal.mesh, {state.statistics.time, latest});
      if (state.proposal.n_passes == 0 || state.proposal.scheme == SchemeKind::moving ||
          has_outgrown)
        if (const auto end = plan_moving(state, latest, frame == moving,
                                         has_outgrown || state.proposal.n_passes > 0))
          return {*moving_frame, *end};
    }
    Scheme &other = frame == moving ? static_cast<Scheme &>(made(blended)) : made(fixed_frame);
    return {other, other.plan(state, latest).value_or(latest)};
  }

private:
  /// Where the moving frame would only lack the layers at outlets, it stops a little early, and the
  /// short step that is left forms them.
  std::optional<double> plan_moving(const RunState &state, const double latest,
                                    const bool is_demanded, const bool is_known_to_travel) {
    MovingScheme &scheme = made(moving_frame);
    const double now = state.statistics.time;
    scheme.quick_layers = 0;
    const std::optional<double> end = scheme.plan(state, latest);
    if (!end || !(is_demanded || is_known_to_travel || travels_far(context, state, {now, *end})))
      return std::nullopt;
    if (!has_layers(context, state, {now, *end}, 0))
      return end;
    const double left = share_for_layers * (latest - now);
    // Guards the promise: what a layer lacks decays as exp(−b²t/4ε).
    const double quick = left / (4 * std::log(100 / context.settings.tolerance));
    if (!context.model.velocity.traits.steady || has_layers(context, state, {now, *end}, quick))
      return std::nullopt;
    scheme.quick_layers = quick;
    return scheme.plan(state, latest - left);
  }

  template <typename Kind>
  Kind &made(std::optional<Kind> &scheme) {
    return scheme ? *scheme : scheme.emplace(context);
  }

  Context &context;
  PathMeshes meshes;
  TransportScheme transport;
  std::optional<MovingScheme> moving_frame;
  std::optional<BlendedScheme> blended;
  std::optional<FixedScheme> fixed_frame;
  std::optional<SteadyScheme> steady;
};

} // namespace

std::unique_ptr<Controller> make_tolerance_controller(Context &context) {
  return std::make_unique<ToleranceController>(context, std::make_unique<SchemeChoice>(context));
}

} // namespace adelm
