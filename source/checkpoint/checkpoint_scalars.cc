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
    Member{"frame", &Statistics::frame},
};

constexpr std::tuple size_members = {
    Member{"volume", &SolutionSize::volume},
    Member{"scale", &SolutionSize::scale},
    Member{"forecast", &SolutionSize::forecast},
};

constexpr std::tuple path_members = {
    Member{"next_step", &PathMemory::next_step},
    Member{"n_projections", &PathMemory::n_projections},
    Member{"n_substeps", &PathMemory::n_substeps},
    Member{"tracer_tightening", &PathMemory::tracer_tightening},
};

constexpr std::tuple twin_members = {
    Member{"distance", &TwinMemory::distance},
    Member{"margin", &TwinMemory::margin},
    Member{"doubt", &TwinMemory::doubt},
};

constexpr std::tuple proposal_members = {
    Member{"scheme", &Proposal::scheme},
    Member{"end_time", &Proposal::end_time},
    Member{"degree", &Proposal::degree},
    Member{"n_passes", &Proposal::n_passes},
    Member{"n_mass_passes", &Proposal::n_mass_passes},
    Member{"n_stalls", &Proposal::n_stalls},
    Member{"time_tightening", &Proposal::time_tightening},
    Member{"mesh_tightening", &Proposal::mesh_tightening},
    Member{"longest_step", &Proposal::longest_step},
    Member{"n_departures", &Proposal::n_departures},
    Member{"departed_until", &Proposal::departed_until},
};

constexpr std::tuple output_members = {
    Member{"last_output_time", &Outputs::last_time},
    Member{"last_output_step", &Outputs::last_step},
    Member{"n_replays", &Outputs::n_replays},
    Member{"tightening", &Outputs::tightening},
};

constexpr std::tuple ledger_members = {
    Member{"initial_mass", &MassLedger::initial_mass},
    Member{"largest_amount", &MassLedger::largest_amount},
    Member{"has_divergence", &MassLedger::has_divergence},
};

constexpr std::tuple account_members = {
    Member{"time", &MassAccount::time},
    Member{"mass", &MassAccount::mass},
    Member{"clipping", &MassAccount::clipping},
    Member{"correction", &MassAccount::correction},
};

constexpr std::tuple gain_members = {
    Member{"from_boundary", &MassFluxes::boundary},
    Member{"from_source", &MassFluxes::source},
    Member{"from_reaction", &MassFluxes::reaction},
    Member{"from_divergence", &MassFluxes::divergence},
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

template <typename Aggregate, typename Members>
constexpr bool lists_all_but(const Members &, const std::size_t n_others) {
  return n_members<Aggregate>() == std::tuple_size_v<Members> + n_others;
}

static_assert(lists_all_but<Statistics>(statistics_members, 0) &&
                  lists_all_but<SolutionSize>(size_members, 0) &&
                  lists_all_but<PathMemory>(path_members, 0) &&
                  lists_all_but<TwinMemory>(twin_members, 0) &&
                  lists_all_but<Proposal>(proposal_members, 1) &&
                  lists_all_but<Outputs>(output_members, 0) &&
                  lists_all_but<MassLedger>(ledger_members, 1) &&
                  lists_all_but<MassAccount>(account_members, 1) &&
                  lists_all_but<MassFluxes>(gain_members, 0),
              "List every new member above, so that checkpoints keep it.");
static_assert(n_members<RunState>() == 13 && n_members<TimeLevel>() == 2,
              "Keep a new member in checkpoints: by for_each_scalar(), or in checkpoint.cc.");

template <typename State, typename Visit>
void for_each_scalar(State &state, const Visit &visit) {
  const auto visit_members = [&](const std::string &prefix, auto &owner, const auto &members) {
    std::apply([&](auto... member) { (visit(prefix + member.name, owner.*member.pointer), ...); },
               members);
  };
  visit_members("statistics.", state.statistics, statistics_members);
  visit_members("control.", state.size, size_members);
  visit_members("control.", state.paths, path_members);
  visit_members("control.", state.outputs, output_members);
  visit("control.limit", state.limit);
  visit_members("twins.", state.twins, twin_members);
  visit_members("proposal.", state.proposal, proposal_members);
  visit_members("ledger.", state.ledger, ledger_members);
  for (std::size_t i = 0; i < state.ledger.accounts.size(); ++i) {
    const std::string prefix = "ledger." + std::to_string(i) + ".";
    visit_members(prefix, state.ledger.accounts[i], account_members);
    visit_members(prefix, state.ledger.accounts[i].gains, gain_members);
  }
  visit("shortfall", state.shortfall);
}

} // namespace

void store_scalars(const RunState &state, const std::string &prefix, CheckpointIndex &index) {
  index.set(prefix + "ledger.n_accounts", static_cast<int>(state.ledger.accounts.size()));
  for_each_scalar(
      state, [&](const std::string &name, const auto &value) { index.set(prefix + name, value); });
}

void restore_scalars(const CheckpointIndex &index, const std::string &prefix, RunState &state) {
  state.ledger.accounts.resize(index.get<int>(prefix + "ledger.n_accounts"));
  // Format 1 has this sum among the statistics alone.
  for (MassAccount &account : state.ledger.accounts)
    account.gains.divergence = index.get<double>(prefix + "statistics.mass_from_divergence");
  for_each_scalar(state, [&]<typename T>(const std::string &name, T &value) {
    if (index.contains(prefix + name))
      value = index.get<T>(prefix + name);
  });
}

} // namespace adelm
