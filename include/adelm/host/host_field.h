#pragma once

#include <adelm/fem/snapshot.h>
#include <adelm/host/host_cell.h>

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <set>
#include <span>
#include <vector>

namespace adelm {

/// The host's velocity at one time. Its cells are grouped into patches; every rank knows where all
/// patches lie, and fetches those that its points fall into.
class HostField {
public:
  /// In place of a cell.
  static constexpr std::int32_t outside = -1;
  static constexpr std::int32_t elsewhere = -2;

  /// Collective, from the rows of this rank. On the mesh of the previous field, it fetches at once
  /// the patches which that one has used.
  HostField(MPI_Comm communicator, const HostLayout &layout, std::span<const double> own_rows,
            const HostField *previous);

  const HostLayout layout;

  std::size_t n_own_cells() const { return n_own; }
  /// Own cells come first.
  const double *row(const std::size_t cell) const { return &rows[cell * layout.row_size()]; }
  std::size_t n_held_cells() const { return cells.size(); }
  Point centre(std::size_t cell) const;

  /// The places are the same whatever the ranks and the other points. The patches of points that
  /// are `elsewhere` are noted for fetch().
  void locate(const Points &points, Places &places) const;
  /// Takes over places from a field on the same mesh, and is false for one on another.
  bool adopt(const HostField &other, Places &places) const;
  /// NaN outside, and zero elsewhere.
  void evaluate(const Places &places, int component, double *values) const;

  /// Collective.
  void fetch();

private:
  struct Patch {
    int number;
    std::int32_t first_cell;
    std::int32_t n_cells;
    BoxTree tree;
    double reach;
    mutable bool is_used = false;
  };

  void add_patch(int number, std::span<const double> new_rows);
  void publish_patches();
  bool has_own_mesh_of(const HostField &other) const;
  std::int32_t find_inside(const Patch &patch, const Point &x, Point &eta) const;
  std::int32_t find_nearest(const Point &x, Point &eta) const;

  MPI_Comm communicator;
  /// Equal for fields with the same cells in the same patches.
  std::shared_ptr<const BoxTree> all_patches;
  /// The first patch of each rank, and then their count.
  std::vector<int> first_patches;
  /// For each patch, its place among those that are held, or −1.
  std::vector<int> slots;
  mutable std::set<int> wanted;

  std::vector<Patch> patches;
  std::vector<double> rows;
  std::vector<HostCell> cells;
  std::vector<int> slot_of_cell;
  std::size_t n_own = 0;
};

} // namespace adelm
