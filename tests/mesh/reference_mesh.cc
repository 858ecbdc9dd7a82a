// GCC 12 wrongly sees an overlap where deal.II adds strings (its bug 105329).
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wrestrict"
#endif

#include "reference_mesh.h"

#include "domains.h"

#include <deal.II/base/mpi_remote_point_evaluation.h>
#include <deal.II/base/signaling_nan.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/vector_tools_evaluate.h>

namespace adelm {
namespace {

template <int dim>
class DealMesh final : public ReferenceMesh {
public:
  explicit DealMesh(const Geometry &geometry) : triangulation(MPI_COMM_WORLD) {
    std::vector<dealii::Point<dim>> vertices;
    std::vector<dealii::CellData<dim>> coarse(geometry.n_trees());
    std::map<int, unsigned> numbers;
    for (int tree = 0; tree < geometry.n_trees(); ++tree)
      for (int corner = 0; corner < 1 << dim; ++corner) {
        const auto [entry, is_new] =
            numbers.emplace(geometry.trees().mesh.cells[tree][corner], vertices.size());
        const Point xi = {1. * (corner & 1), 1. * (corner >> 1 & 1), 1. * (corner >> 2)};
        if (is_new)
          vertices.push_back(convert(position(geometry, tree, xi)));
        coarse[tree].vertices[corner] = entry->second;
      }
    triangulation.create_triangulation(vertices, coarse, {});
    dofs.reinit(triangulation);
  }

  std::vector<Cell> cells() const override {
    std::vector<Cell> result;
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned())
        result.push_back(identify(cell->id()));
    return result;
  }

  void adapt(const std::span<const std::int8_t> flags) override {
    auto flag = flags.begin();
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned()) {
        if (*flag > 0)
          cell->set_refine_flag();
        ++flag;
      }
    triangulation.execute_coarsening_and_refinement();
  }

  void set_field(const int degree, const CellFunction &function) override {
    dofs.distribute_dofs(dealii::FE_DGQ<dim>(degree));
    field.reinit(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
    const auto &nodes = dofs.get_fe().get_unit_support_points();
    std::vector<dealii::types::global_dof_index> indices(nodes.size());
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned()) {
        const Cell ours = identify(cell->id());
        cell->get_dof_indices(indices);
        for (std::size_t i = 0; i < nodes.size(); ++i)
          field[indices[i]] = function(ours, {nodes[i][0], nodes[i][1], nodes[i][dim - 1]});
      }
  }

  std::vector<double> values_at(const PointList &points) const override {
    std::vector<dealii::Point<dim>> converted(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      converted[i] = convert(points[i]);
    dealii::Utilities::MPI::RemotePointEvaluation<dim> search(/*tolerance*/ 1e-10);
    search.reinit(converted, triangulation, mapping);
    std::vector<double> values = dealii::VectorTools::point_values<1>(search, dofs, field);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (search.get_point_ptrs()[i] == search.get_point_ptrs()[i + 1])
        values[i] = std::numeric_limits<double>::quiet_NaN();
    return values;
  }

private:
  static dealii::Point<dim> convert(const Point &x) {
    dealii::Point<dim> result;
    for (int d = 0; d < dim; ++d)
      result[d] = x[d];
    return result;
  }

  Cell identify(const dealii::CellId &id) const {
    Cell cell = {static_cast<std::int32_t>(
        triangulation.get_p4est_tree_to_coarse_cell_permutation()[id.get_coarse_cell_id()])};
    for (const unsigned child : id.get_child_indices()) {
      ++cell.level;
      for (int d = 0; d < dim; ++d)
        cell.index[d] = 2 * cell.index[d] + (child >> d & 1);
    }
    return cell;
  }

  dealii::parallel::distributed::Triangulation<dim> triangulation;
  dealii::MappingQ1<dim> mapping;
  dealii::DoFHandler<dim> dofs;
  dealii::LinearAlgebra::distributed::Vector<double> field;
};

} // namespace

std::shared_ptr<void> start_deal_ii(int &argc, char **&argv) {
  return std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(argc, argv, 1);
}

std::unique_ptr<ReferenceMesh> make_reference_mesh(const Geometry &geometry) {
  if (geometry.dimension() == 2)
    return std::make_unique<DealMesh<2>>(geometry);
  return std::make_unique<DealMesh<3>>(geometry);
}

} // namespace adelm
