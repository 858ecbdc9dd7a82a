#include <adelm/formulas/expression_program.h>

#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstring>

namespace adelm {

namespace {

/// A register takes 1 kB, so that those of a long formula stay in the first cache.
constexpr int block_size = 128;
constexpr int packs_per_block = block_size / pack_size;

using Register = ExpressionProgram::Register;
using Instruction = ExpressionProgram::Instruction;
using DataLoad = ExpressionProgram::DataLoad;

struct Memory {
  const Pack *constants;
  Pack *workspace;

  PackRow row(const Register &place) const {
    return {(place.is_constant ? constants : workspace) + place.offset, place.step};
  }
};

Pack broadcast(const double value) {
  Pack pack;
  std::fill_n(pack.lane, pack_size, value);
  return pack;
}

template <typename Function>
void for_each_lane(const Memory &memory, const Instruction &instruction, const int n_packs,
                   const Function function) {
  const PackRow a = memory.row(instruction.arguments[0]);
  const PackRow b = memory.row(instruction.arguments[1]);
  const PackRow c = memory.row(instruction.arguments[2]);
  Pack *const result = memory.workspace + instruction.result;
  for (int i = 0; i < n_packs; ++i) {
#pragma omp simd
    for (int l = 0; l < pack_size; ++l)
      result[i].lane[l] = function(a[i].lane[l], b[i].lane[l], c[i].lane[l]);
  }
}

/// Each loop does one correctly rounded operation, so no result depends on how it is compiled.
ADELM_VECTORIZED void execute(const std::vector<Instruction> &instructions, const Memory memory,
                              const int n_packs) {
  for (const Instruction &instruction : instructions) {
    const auto each = [&](const auto function) {
      for_each_lane(memory, instruction, n_packs, function);
    };
    switch (instruction.operation) {
    case Operation::add:
      each([](double a, double b, double) { return a + b; });
      break;
    case Operation::subtract:
      each([](double a, double b, double) { return a - b; });
      break;
    case Operation::multiply:
      each([](double a, double b, double) { return a * b; });
      break;
    case Operation::divide:
      each([](double a, double b, double) { return a / b; });
      break;
    case Operation::negate:
      each([](double a, double, double) { return -a; });
      break;
    case Operation::abs:
      each([](double a, double, double) { return std::abs(a); });
      break;
    case Operation::sqrt:
      each([](double a, double, double) { return std::sqrt(a); });
      break;
    case Operation::floor:
      each([](double a, double, double) { return std::floor(a); });
      break;
    case Operation::min:
      each([](double a, double b, double) { return strict_min(a, b); });
      break;
    case Operation::max:
      each([](double a, double b, double) { return strict_max(a, b); });
      break;
    case Operation::less:
      each([](double a, double b, double) { return a < b ? 1.0 : 0.0; });
      break;
    case Operation::less_equal:
      each([](double a, double b, double) { return a <= b ? 1.0 : 0.0; });
      break;
    case Operation::equal:
      each([](double a, double b, double) { return a == b ? 1.0 : 0.0; });
      break;
    case Operation::select:
      each([](double a, double b, double c) { return a != 0 ? b : c; });
      break;
    default:
      instruction.function(memory.row(instruction.arguments[0]),
                           memory.row(instruction.arguments[1]),
                           memory.workspace + instruction.result, n_packs);
    }
  }
}

/// The last pack is filled up with the last point, which takes no slower path than that point does.
template <typename Number>
void load(const Number *source, const int n, Pack *target) {
  const int n_full = n / pack_size;
  if constexpr (std::is_same_v<Number, double>)
    std::memcpy(target, source, n_full * sizeof(Pack));
  else
    for (int i = 0; i < n_full * pack_size; ++i)
      target[i / pack_size].lane[i % pack_size] = source[i];
  if (n_full * pack_size < n)
    for (int l = 0; l < pack_size; ++l)
      target[n_full].lane[l] = source[std::min(n_full * pack_size + l, n - 1)];
}

/// For n points from the first on, into registers of n_packs each.
void load_data(const std::vector<DataLoad> &loads, Points points, const std::size_t first,
               const int n, const int n_packs, Pack *workspace) {
  const auto advance = [&](auto *&array) { array += array != nullptr ? first : 0; };
  std::ranges::for_each(points.x, advance);
  advance(points.times);
  advance(points.boundary_ids);
  points.size = n;
  const int n_lanes = (n + pack_size - 1) / pack_size * pack_size;
  for (const auto &[field, n_components, offset] : loads) {
    std::array<double *, 3> rows = {};
    for (int c = 0; c < n_components; ++c)
      rows[c] = reinterpret_cast<double *>(workspace + offset + c * n_packs);
    field->evaluate(points, rows.data());
    for (int c = 0; c < n_components; ++c)
      std::fill(rows[c] + n, rows[c] + n_lanes, rows[c][n - 1]);
  }
}

ADELM_VECTORIZED void store(const PackRow source, const int n, double *target) {
  if (source.step == 0)
    std::fill_n(target, n, source.first->lane[0]);
  else
    std::memcpy(target, source.first, n * sizeof(double));
}

/// For each node, the last one that reads it; outputs are read after all.
std::vector<std::size_t> last_uses(const ExpressionGraph &graph) {
  std::vector<std::size_t> last(graph.nodes.size());
  for (std::size_t i = 0; i < graph.nodes.size(); ++i)
    for (const int argument : graph.nodes[i].arguments)
      if (argument >= 0)
        last[argument] = i;
  for (const int output : graph.outputs)
    last[output] = graph.nodes.size();
  return last;
}

} // namespace

ExpressionProgram::ExpressionProgram(const ExpressionGraph &graph, const bool shared_time) {
  std::vector<std::size_t> last_use = last_uses(graph);
  std::vector<Register> places(graph.nodes.size());
  std::vector<int> free_offsets;
  const auto reserve = [&](const int n_packs) {
    workspace_size += n_packs;
    return static_cast<int>(workspace_size) - n_packs;
  };

  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    const ExpressionGraph::Node &node = graph.nodes[i];
    Register &place = places[i];
    if (node.operation == Operation::constant) {
      place = {static_cast<int>(constants.size()), 0, true};
      constants.push_back(broadcast(node.value));
      continue;
    }
    const bool is_shared = shared_time && (node.variables & ~(time_bit | data_bit)) == 0;
    if (node.operation == Operation::data) {
      place = place_of_data(graph.input_of(node), is_shared);
      continue;
    }
    if (is_shared) {
      place = {reserve(1), 0};
    } else if (node.operation == Operation::variable || free_offsets.empty()) {
      place = {reserve(packs_per_block), 1}; // Variables are loaded before the first instruction.
    } else {
      place = {free_offsets.back(), 1};
      free_offsets.pop_back();
    }
    if (node.operation == Operation::variable) {
      (is_shared ? shared_time_input : inputs[static_cast<int>(node.value)]) = place.offset;
      continue;
    }

    Instruction instruction = {node.operation, {}, place.offset, {}};
    if (node.operation >= Operation::pow)
      instruction.function = VectorFunction(node.operation);
    for (int k = 0; k < 3 && node.arguments[k] >= 0; ++k) {
      const int argument = node.arguments[k];
      instruction.arguments[k] = places[argument];
      if (last_use[argument] == i && places[argument].step == 1) {
        free_offsets.push_back(places[argument].offset);
        last_use[argument] = 0;
      }
    }
    (is_shared ? per_batch : per_block).push_back(instruction);
  }
  for (const int output : graph.outputs)
    outputs.push_back(places[output]);
}

Register ExpressionProgram::place_of_data(const ExpressionGraph::Input &input,
                                          const bool is_shared) {
  std::vector<DataLoad> &loads = is_shared ? data_per_batch : data_per_block;
  const int n_packs = is_shared ? 1 : packs_per_block;
  auto load = std::ranges::find(loads, input.field.get(), &DataLoad::field);
  if (load == loads.end()) {
    const int n_components = input.field->n_components();
    assert(n_components <= 3);
    load = loads.insert(load, {input.field.get(), n_components, static_cast<int>(workspace_size)});
    workspace_size += static_cast<std::size_t>(n_components) * n_packs;
  }
  return {load->offset + input.component * n_packs, is_shared ? 0 : 1};
}

void ExpressionProgram::run(const Points &points, double *const *values) const {
  if (points.size == 0)
    return;
  // The workspace is taken while it is in use, since data may run formulas of its own.
  thread_local std::vector<Pack> spare;
  std::vector<Pack> workspace = std::move(spare);
  if (workspace.size() < workspace_size)
    workspace.resize(workspace_size);
  const Memory memory = {constants.data(), workspace.data()};

  if (shared_time_input >= 0)
    memory.workspace[shared_time_input] = broadcast(points.time);
  if (!data_per_batch.empty())
    load_data(data_per_batch, points, 0, 1, 1, memory.workspace);
  if (!per_batch.empty())
    execute(per_batch, memory, 1);
  const std::array sources = {points.x[0], points.x[1], points.x[2], points.times};
  for (std::size_t first = 0; first < points.size; first += block_size) {
    const int n = static_cast<int>(std::min<std::size_t>(block_size, points.size - first));
    const int n_packs = (n + pack_size - 1) / pack_size;
    for (int v = 0; v <= time_variable; ++v)
      if (inputs[v] >= 0)
        load(sources[v] + first, n, memory.workspace + inputs[v]);
    if (const int input = inputs[id_variable]; input >= 0 && points.boundary_ids != nullptr)
      load(points.boundary_ids + first, n, memory.workspace + input);
    else if (input >= 0)
      std::fill_n(memory.workspace + input, n_packs, broadcast(-1));
    if (!data_per_block.empty())
      load_data(data_per_block, points, first, n, packs_per_block, memory.workspace);
    execute(per_block, memory, n_packs);
    for (std::size_t c = 0; c < outputs.size(); ++c)
      store(memory.row(outputs[c]), n, values[c] + first);
  }
  spare = std::move(workspace);
}

} // namespace adelm
