#pragma once

#include <adelm/solver.h>

#include <filesystem>

namespace adelm {

/// The cells of one rank as a VTU file: Lagrange cells of their full degree, in double precision.
/// Each cell has points of its own, stored with x running fastest.
class VtuPiece {
public:
  VtuPiece(int dimension, int rank);

  void add(const CellView &cell);
  bool empty() const { return n_cells == 0; }
  void write(const std::filesystem::path &path, double time);

  /// The PVTU file that joins the pieces with these file names.
  std::string index(const std::vector<std::string> &pieces) const;

private:
  /// Compresses its data block by block, so that a large mesh is never held twice.
  class Array {
  public:
    Array(const char *group, const char *name, const char *type, int n_components = 1);

    template <typename T>
    void append(const T &value) {
      append(&value, sizeof(T));
    }
    void append(const void *data, std::size_t n_bytes);

    /// The XML element. Ends the array.
    std::string element();

    std::string group;
    std::string attributes;

  private:
    void compress_block();

    std::string block;
    std::string compressed;
    std::vector<std::uint64_t> compressed_sizes;
  };

  enum Content { u, xi, eta, zeta, level, owner, points, connectivity, offsets, types };

  int dimension;
  std::int32_t rank;
  std::int64_t n_points = 0;
  std::int64_t n_cells = 0;
  /// The indices of a cell's points in VTK's order.
  std::vector<std::int64_t> point_order;
  /// By Content.
  std::vector<Array> arrays;
};

} // namespace adelm
