#include <adelm/meshing/sampled_mesh.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <bit>

namespace adelm {

namespace {

/// A cell travels as its summary, and then each of its arrays after its length.
using PackedSummary = std::array<double, sizeof(CellSummary) / sizeof(double)>;

void pack(const CellSamples &samples, std::vector<double> &parcel) {
  const auto summary = std::bit_cast<PackedSummary>(static_cast<const CellSummary &>(samples));
  parcel.insert(parcel.end(), summary.begin(), summary.end());
  for (const std::vector<double> *values : {&samples.target, &samples.own_rates}) {
    parcel.push_back(static_cast<double>(values->size()));
    parcel.insert(parcel.end(), values->begin(), values->end());
  }
}

CellSamples unpack(std::vector<double>::const_iterator &item) {
  PackedSummary summary;
  for (double &number : summary)
    number = *item++;
  CellSamples samples = {std::bit_cast<CellSummary>(summary)};
  for (std::vector<double> *values : {&samples.target, &samples.own_rates}) {
    const auto n = static_cast<std::ptrdiff_t>(*item++);
    values->assign(item, item + n);
    item += n;
  }
  return samples;
}

} // namespace

SampledMesh::SampledMesh(SharedCells cells) {
  change_to(std::move(cells));
}

void SampledMesh::change_to(SharedCells next) {
  if (next == list)
    return;
  if (list && !list->geometry().has_trees_of(next->geometry()))
    samples.clear();
  list = std::move(next);
  const int dimension = list->geometry().dimension();
  const int rank = this_rank(list->communicator());
  const std::vector<Cell> &cells = list->cells();
  std::vector<CellSamples> kept(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    kept[c].cell = cells[c];
  const auto place = [&](CellSamples &&arrived) {
    if (const std::size_t c = list->find(arrived.cell.key(dimension)); cells[c] == arrived.cell)
      kept[c] = std::move(arrived);
  };

  Parcels<double> leaving;
  for (CellSamples &old : samples)
    if (old.is_sampled()) {
      const int owner = list->owner(old.cell.key(dimension));
      if (owner == rank)
        place(std::move(old));
      else
        pack(old, leaving[owner]);
    }
  samples.clear();
  for (const auto &[source, parcel] : exchange(list->communicator(), leaving))
    for (auto item = parcel.begin(); item != parcel.end();)
      place(unpack(item));
  samples = std::move(kept);
}

void SampledMesh::complete(Sampler &sampler) {
  std::vector<Sampler::Job> jobs;
  for (CellSamples &cell : samples)
    if (!cell.is_sampled())
      jobs.push_back({&cell});
  sampler.sample(jobs);
  sampler.refine_quadrature(samples);
  for (CellSamples &cell : samples)
    cell.is_finished = true;
}

} // namespace adelm
