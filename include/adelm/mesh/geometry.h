#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/mesh/trees.h>
#include <adelm/problem.h>

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

using Coordinates = std::array<double *, 3>;
using ConstCoordinates = std::array<const double *, 3>;

/// For each direction of a box: the planes between its trees, ascending, with both ends.
using Cuts = std::array<std::vector<double>, 3>;

/// Where a segment leaves the domain.
struct Exit {
  /// 0 at the start of the segment, 1 at its end.
  double fraction = 0;
  int boundary_id = 0;
  /// The outward unit normal.
  Point normal = {};
  /// See Geometry::facet_slack.
  double facet_slack = 0;
};

/// The domain, as trees: images of the unit cube, each a cell of the coarse mesh. Faces are
/// numbered 2·direction + side. Every rank holds all of it, and nothing here communicates.
class Geometry {
public:
  virtual ~Geometry() = default;

  int dimension() const { return coarse.mesh.dimension; }
  int n_trees() const { return static_cast<int>(coarse.mesh.cells.size()); }
  /// How the trees are joined. Only map() tells where they are.
  const Trees &trees() const { return coarse; }
  /// The smallest box around the domain.
  const Region &bounding_box() const { return bounds; }
  /// −1 for an interior or periodic face.
  int boundary_id(const int tree, const int face) const { return coarse.boundary_ids[tree][face]; }
  /// The ids in use, ascending.
  const std::vector<int> &boundary_ids() const { return ids_in_use; }
  /// The ids meant by a name or, failing that, by a number. Throws InputError with a list of the
  /// boundaries that there are.
  std::vector<int> boundary_ids(const std::string &name_or_number) const;
  /// One id for each name, for use in expressions.
  std::map<std::string, int> boundary_names() const;

  /// True if every tree is a box along the axes, with ξ_i along x_i.
  virtual bool is_cartesian() const = 0;
  /// Null unless the domain is a box. Its trees are then numbered with x running fastest.
  virtual const Cuts *cuts() const { return nullptr; }
  /// True if the user has chosen those of a direction.
  virtual bool has_given_cuts(int /*direction*/) const { return false; }
  bool has_trees_of(const Geometry &other) const {
    return this == &other ||
           (cuts() != nullptr && other.cuts() != nullptr && *cuts() == *other.cuts());
  }
  /// The sine of the angle by which a flow along a smooth wall may cross this facet of it.
  virtual double facet_slack(int tree, int face) const = 0;

  virtual void map(int tree, std::size_t n, ConstCoordinates xi, Coordinates x) const = 0;
  /// jacobian[3·i + j][point] = ∂x_i/∂ξ_j.
  virtual void jacobians(int tree, std::size_t n, ConstCoordinates xi,
                         const std::array<double *, 9> &jacobian) const = 0;

  /// Finds tree and ξ in [0, 1]^d, wrapping periodic directions. A point outside by more than
  /// rounding gets tree −1. The result for a point does not depend on the rest of the batch.
  virtual void locate(std::size_t n, ConstCoordinates x, int *tree, Coordinates xi) const = 0;

  virtual bool is_periodic() const = 0;
  /// Brings periodic coordinates into the domain.
  virtual void wrap(std::size_t n, Coordinates x) const = 0;
  /// The nearest point that locate() accepts. Periodic coordinates stay as they are.
  virtual Point nearest_inside(const Point &x) const = 0;

  /// False only if no boundary meets this box, which holds a point of the domain.
  virtual bool may_meet_boundary(const Point &lower, const Point &upper) const = 0;
  /// False only if no boundary comes within `radius` of the segment.
  virtual bool may_meet_boundary(const Point &from, const Point &to, double radius) const = 0;
  /// The first crossing outwards that `counts` accepts. The segment may start on the boundary, or
  /// outside it by rounding.
  virtual std::optional<Exit> first_exit(const Point &from, const Point &to,
                                         const std::function<bool(const Exit &)> &counts) const = 0;

protected:
  Geometry(Trees trees, const Region &bounding_box);

private:
  Trees coarse;
  Region bounds;
  std::vector<int> ids_in_use;
};

/// The distance by which rounding alone may put a point outside a domain with these bounds.
double rounding_distance(double lower, double upper);
/// Throws InputError, naming `what`, unless cells can be told apart across this width, where
/// coordinates are as large as `farthest`.
void check_extent(double width, double farthest, const std::string &what);

/// Collective. Throws InputError.
std::shared_ptr<const Geometry> make_geometry(const Domain &domain, int dimension,
                                              MPI_Comm communicator);

} // namespace adelm
