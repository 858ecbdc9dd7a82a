#include <adelm/checkpoint/checkpoint_scalars.h>

#include <tuple>

namespace adelm {

namespace {

/// The name is part of the format: it stays when the member is renamed, and changes with its
/// meaning.
template <typename Owner, typename Value>
struct Member {
  const char *name;
  Value Owner::*pointer;
};
template <typename Owner, typename Value>
Member(const char *, Value Owner::*) -> Member<Owner, Value>;

constexpr std::tuple statistics_members = {
    Member{"step", &Statistics::step},
    Member{"rejected_steps", &Statistics::rejected_steps},
    Member{"time", &Statistics::time},
    Member{"step_size", &Statistics::step_size},
    Member{"cells", &Statistics::cells},
    Member{"unknowns", &Statistics::unknowns},
    Member{"degree", &Statistics::degree},
    Member{"time_order", &Statistics::time_order},
    Member{"iterations", &Statistics::iterations},
    Member{"xi", &Statistics::xi},
    Member{"eta", &Statistics::eta},
    Member{"zeta", &Statistics::zeta},
    Member{"estimated_error", &Statistics::estimated_error},
    Member{"error", &Statistics::error},
    Member{"norm", &Statistics::norm},
    Member{"mass", &Statistics::mass},
    Member{"min", &Statistics::min},
    Member{"max", &Statistics::max},
    Member{"mass_from_boundary", &Statistics::mass_from_boundary},
    Member{"mass_from_source", &Statistics::mass_from_source},
    Member{"mass_from_reaction", &Statistics::mass_from_reaction},
    Member{"mass_from_divergence", &Statistics::mass_from_divergence},
};

constexpr std::tuple control_members = {
    Member{"next_step", &ControlState::next_step},
    Member{"order", &ControlState::order},
    Member{"n_steps_at_order", &ControlState::n_steps_at_order},
    Member{"is_limited_by_time", &ControlState::is_limited_by_time},
    Member{"n_projections", &ControlState::n_projections},
    Member{"n_substeps", &ControlState::n_substeps},
    Member{"volume", &ControlState::volume},
    Member{"scale", &ControlState::scale},
    Member{"forecast", &ControlState::forecast},
    Member{"lasting_time_error", &ControlState::lasting_time_error},
    Member{"tightening", &ControlState::tightening},
    Member{"tracer_tightening", &ControlState::tracer_tightening},
    Member{"n_replays", &ControlState::n_replays},
    Member{"last_output_time", &ControlState::last_output_time},
    Member{"last_output_step", &ControlState::last_output_step},
    Member{"limit", &ControlState::limit},
};

constexpr std::tuple ledger_members = {
    Member{"initial_mass", &MassLedger::initial_mass},
    Member{"largest_amount", &MassLedger::largest_amount},
    Member{"has_divergence", &MassLedger::has_divergence},
};

constexpr std::tuple account_members = {
    Member{"time", &MassAccount::time},
    Member{"mass", &MassAccount::mass},
    Member{"from_boundary", &MassAccount::from_boundary},
    Member{"from_source", &MassAccount::from_source},
    Member{"from_reaction", &MassAccount::from_reaction},
    Member{"clipping", &MassAccount::clipping},
    Member{"correction", &MassAccount::correction},
};

struct Anything {
  template <typename T>
  operator T() const;
};

/// The most initializers that an aggregate takes.
template <typename Aggregate, typename... Initializers>
constexpr std::size_t n_members() {
  if constexpr (requires { Aggregate{Initializers{}..., Anything{}}; })
    return n_members<Aggregate, Initializers..., Anything>();
  else
    return sizeof...(Initializers);
}

static_assert(n_members<Statistics>() == std::tuple_size_v<decltype(statistics_members)>,
              "List every member of Statistics above, so that checkpoints keep it.");
static_assert(n_members<ControlState>() == std::tuple_size_v<decltype(control_members)>,
              "List every member of ControlState above, so that checkpoints keep it.");
static_assert(
    n_members<MassLedger>() == std::tuple_size_v<decltype(ledger_members)> + 1 &&
        n_members<MassAccount>() == std::tuple_size_v<decltype(account_members)>,
    "List every member of MassLedger and MassAccount above, so that checkpoints keep it.");
static_assert(n_members<RunState>() == 6 && n_members<TimeLevel>() == 2,
              "Keep a new member in checkpoints: by for_each_scalar(), or in checkpoint.cc.");

template <typename State, typename Visit>
void for_each_scalar(State &state, const Visit &visit) {
  const auto visit_members = [&](const std::string &prefix, auto &owner, const auto &members) {
    std::apply([&](auto... member) { (visit(prefix + member.name, owner.*member.pointer), ...); },
               members);
  };
  visit_members("statistics.", state.statistics, statistics_members);
  visit_members("control.", state.control, control_members);
  visit_members("ledger.", state.ledger, ledger_members);
  for (std::size_t i = 0; i < state.ledger.accounts.size(); ++i)
    visit_members("ledger." + std::to_string(i) + ".", state.ledger.accounts[i], account_members);
  visit("shortfall", state.shortfall);
}

} // namespace

void store_scalars(const RunState &state, CheckpointIndex &index) {
  index.set("ledger.n_accounts", static_cast<int>(state.ledger.accounts.size()));
  for_each_scalar(state,
                  [&](const std::string &name, const auto &value) { index.set(name, value); });
}

void restore_scalars(const CheckpointIndex &index, RunState &state) {
  state.ledger.accounts.resize(index.get<int>("ledger.n_accounts"));
  for_each_scalar(state, [&]<typename T>(const std::string &name, T &value) {
    if (index.contains(name))
      value = index.get<T>(name);
  });
}

} // namespace adelm
