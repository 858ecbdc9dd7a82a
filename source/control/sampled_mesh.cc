#include <adelm/control/sampled_mesh.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <bit>

namespace adelm {

namespace {

/// A cell travels as its summary, the count of its values, and these.
using PackedSummary = std::array<double, sizeof(CellSummary) / sizeof(double)>;

void pack(const CellSamples &samples, std::vector<double> &parcel) {
  const auto summary = std::bit_cast<PackedSummary>(static_cast<const CellSummary &>(samples));
  parcel.insert(parcel.end(), summary.begin(), summary.end());
  parcel.push_back(static_cast<double>(samples.values.size()));
  parcel.insert(parcel.end(), samples.values.begin(), samples.values.end());
}

CellSamples unpack(std::vector<double>::const_iterator &item) {
  PackedSummary summary;
  for (double &number : summary)
    number = *item++;
  const auto n = static_cast<std::ptrdiff_t>(*item++);
  item += n;
  return {std::bit_cast<CellSummary>(summary), {item - n, item}};
}

} // namespace

SampledMesh::SampledMesh(std::shared_ptr<const Forest> forest) {
  change_to(std::move(forest));
}

void SampledMesh::change_to(std::shared_ptr<const Forest> next) {
  forest = std::move(next);
  const int dimension = forest->geometry().dimension();
  const int rank = this_rank(forest->communicator());
  const std::vector<Cell> &cells = forest->cells();
  std::vector<CellSamples> kept(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    kept[c].cell = cells[c];

  // Samples arrive in the order of their keys, from each source.
  std::size_t c = 0;
  const auto place = [&](CellSamples &&arrived) {
    const Key key = arrived.cell.key(dimension);
    while (c < cells.size() && cells[c].key(dimension) < key)
      ++c;
    if (c < cells.size() && cells[c] == arrived.cell)
      kept[c++] = std::move(arrived);
  };
  Parcels<double> leaving;
  for (CellSamples &old : samples)
    if (old.n_points > 0) {
      const int owner = forest->partition().owner(old.cell.key(dimension));
      if (owner == rank)
        place(std::move(old));
      else
        pack(old, leaving[owner]);
    }
  samples.clear();
  c = 0;
  for (const auto &[source, parcel] : exchange(forest->communicator(), leaving))
    for (auto item = parcel.begin(); item != parcel.end();)
      place(unpack(item));
  samples = std::move(kept);
}

void SampledMesh::complete(Sampler &sampler) {
  std::vector<Sampler::Job> jobs;
  for (CellSamples &cell : samples)
    if (cell.n_points == 0)
      jobs.push_back({&cell});
  sampler.sample(jobs);
  sampler.refine_quadrature(samples);
  for (CellSamples &cell : samples)
    cell.is_finished = true;
}

} // namespace adelm
