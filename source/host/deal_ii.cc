// All of the coupling that needs deal.II's headers, which are slow to compile.

#include <adelm/deal_ii.h>

#include <adelm/fem/element.h>
#include <adelm/fem/polynomials.h>
#include <adelm/host/velocity_history.h>
#include <adelm/parallel/collective.h>

#include <deal.II/base/function.h>
#include <deal.II/base/tensor_function.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <fmt/format.h>

namespace adelm {

namespace {

using Index = dealii::types::global_dof_index;

template <int dim>
Point point_of(const dealii::Tensor<1, dim> &x) {
  Point point = {};
  for (int d = 0; d < dim; ++d)
    point[d] = x[d];
  return point;
}

template <int dim>
MPI_Comm communicator_of(const dealii::DoFHandler<dim> &dof_handler) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return dof_handler.get_mpi_communicator();
#else
  return dof_handler.get_communicator();
#endif
}

template <int dim>
dealii::Point<dim> reference_centre(const dealii::FiniteElement<dim> &element) {
#if DEAL_II_VERSION_GTE(9, 8, 0)
  return element.reference_cell().barycenter();
#else
  return element.reference_cell().template barycenter<dim>();
#endif
}

template <int dim>
class FunctionField final : public Evaluator {
public:
  using Evaluate = std::function<void(const dealii::Point<dim> &, dealii::Vector<double> &)>;

  FunctionField(dealii::FunctionTime<double> &clock, const int n_components, Evaluate at_point,
                const bool is_constant, std::shared_ptr<void> owner)
      : clock(clock), at_point(std::move(at_point)), owner(std::move(owner)), value(n_components) {
    if (is_constant)
      this->at_point({}, value);
    known = {is_constant && value.all_zero(), is_constant, is_constant, is_constant};
  }

  int n_components() const override { return static_cast<int>(value.size()); }
  bool fits(const int dimension) const override { return dimension == dim; }
  Traits traits() const override { return known; }

  void evaluate(const Points &points, double *const *values) const override {
    const double hosts_time = clock.get_time();
    try {
      for (std::size_t i = 0; i < points.size; ++i) {
        set_time(points.times != nullptr ? points.times[i] : points.time);
        dealii::Point<dim> x;
        for (int d = 0; d < dim; ++d)
          x[d] = points.x[d][i];
        at_point(x, value);
        for (unsigned int c = 0; c < value.size(); ++c)
          values[c][i] = value[c];
      }
    } catch (...) {
      set_time(hosts_time);
      throw;
    }
    set_time(hosts_time);
  }

private:
  void set_time(const double time) const {
    if (time != clock.get_time())
      clock.set_time(time);
  }

  dealii::FunctionTime<double> &clock;
  Evaluate at_point;
  std::shared_ptr<void> owner;
  Traits known;
  mutable dealii::Vector<double> value;
};

template <int dim>
void check_space(const dealii::DoFHandler<dim> &dof_handler, const unsigned int n_components,
                 const std::size_t n_entries, const char *name) {
  collectively(communicator_of(dof_handler), [&] {
    if (dof_handler.get_fe_collection().size() != 1)
      throw InputError(fmt::format("{}: the DoFHandler must have one finite element.", name));
    const dealii::FiniteElement<dim> &element = dof_handler.get_fe();
    if (!element.reference_cell().is_hyper_cube() && !element.reference_cell().is_simplex())
      throw InputError(fmt::format("{}: wedges and pyramids are not supported.", name));
    if (element.n_components() < n_components)
      throw InputError(fmt::format("{}: {} has {} components, but {} are needed.", name,
                                   element.get_name(), element.n_components(), n_components));
    if (n_entries != dof_handler.n_dofs())
      throw InputError(fmt::format("{}: the vector has {} entries, but the DoFHandler {}.", name,
                                   n_entries, dof_handler.n_dofs()));
  });
}

/// Polynomials of one degree for a vector on each cell of this rank, from its values at the nodes
/// of an Element. They are tested at further points.
template <int dim>
class Fit {
public:
  explicit Fit(const int degree) : element(Element::of(dim, degree)) {
    for (const Point &eta : {Point{-0.83, -0.37, -0.61}, {0.29, -0.91, -0.74}, {-0.52, 0.43, 0.88}})
      tests.push_back(eta);
  }

  dealii::Quadrature<dim> points() const {
    std::vector<dealii::Point<dim>> all(element.n_nodes + tests.size());
    for (int i = 0; i < std::ssize(all); ++i)
      for (int d = 0, digits = i; d < dim; ++d, digits /= element.degree + 1)
        all[i][d] = i < element.n_nodes ? element.nodes[digits % (element.degree + 1)]
                                        : (tests.x[d][i - element.n_nodes] + 1) / 2;
    return {all, std::vector<double>(all.size(), 1)};
  }

  /// From values at points(). Returns the largest miss.
  double add_cell(const std::vector<dealii::Tensor<1, dim>> &values) {
    double miss = 0;
    for (int c = 0; c < dim; ++c) {
      for (int i = 0; i < element.n_nodes; ++i)
        nodal[i] = values[i][c] - values[0][c];
      transform(dim, element.to_monomials, nodal.data(), monomials);
      monomials[0] += values[0][c];
      coefficients.insert(coefficients.end(), monomials.begin(),
                          monomials.begin() + element.n_nodes);
      const std::array<std::int32_t, 3> cells = {};
      std::array<double, 3> fitted = {};
      evaluate_polynomials(dim, element.degree, monomials.data(), 0, tests.size(), cells.data(),
                           tests.read(), fitted.data());
      for (std::size_t i = 0; i < tests.size(); ++i)
        miss = std::max(miss, std::abs(fitted[i] - values[element.n_nodes + i][c]));
    }
    return miss;
  }

  std::vector<double> coefficients;

private:
  const Element &element;
  PointList tests;
  CellArray nodal = {};
  CellArray monomials = {};
};

/// Raises the degree until the polynomials are exact, as they soon are unless the element is mapped
/// like a flux on cells that are not parallelograms. `read` gives the values on a cell, and returns
/// the size by which a miss is judged.
template <int dim, typename Read>
std::vector<double>
fit_cells(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
          const dealii::UpdateFlags flags, const char *what, int &degree, const Read &read) {
  for (;; ++degree) {
    Fit<dim> fit(degree);
    double miss = 0;
    collectively(communicator_of(dof_handler), [&] {
      dealii::FEValues<dim> on_cell(mapping, dof_handler.get_fe(), fit.points(), flags);
      std::vector<dealii::Tensor<1, dim>> values(on_cell.n_quadrature_points);
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned()) {
          on_cell.reinit(cell);
          const double size = read(on_cell, values);
          miss = std::fmax(miss, fit.add_cell(values) / size);
        }
    });
    miss = global_max(communicator_of(dof_handler), miss);
    if (miss <= 1e-9 || (degree == highest_degree && miss <= 1e-3))
      return std::move(fit.coefficients);
    if (degree == highest_degree)
      throw InputError(fmt::format("Velocity: the host's {} is not smooth within its cells: "
                                   "polynomials of degree {} miss it by a share of {:.1e}.",
                                   what, degree, miss));
  }
}

} // namespace

template <int dim>
std::shared_ptr<Evaluator> internal::evaluator_of(dealii::Function<dim, double> &function,
                                                  const std::shared_ptr<void> &owner) {
  const bool is_constant = typeid(function) == typeid(dealii::Functions::ConstantFunction<dim>) ||
                           typeid(function) == typeid(dealii::Functions::ZeroFunction<dim>);
  return std::make_shared<FunctionField<dim>>(
      function, function.n_components,
      [&function](const auto &x, auto &value) { function.vector_value(x, value); }, is_constant,
      owner);
}

template <int rank, int dim>
std::shared_ptr<Evaluator>
internal::evaluator_of(dealii::TensorFunction<rank, dim, double> &function,
                       const std::shared_ptr<void> &owner) {
  using Tensor = dealii::Tensor<rank, dim>;
  const auto at_point = [&function](const auto &x, auto &value) {
    const Tensor tensor = function.value(x);
    for (unsigned int c = 0; c < value.size(); ++c)
      value[c] = tensor[Tensor::unrolled_to_component_indices(c)];
  };
  const bool is_constant = typeid(function) == typeid(dealii::ConstantTensorFunction<rank, dim>) ||
                           typeid(function) == typeid(dealii::ZeroTensorFunction<rank, dim>);
  return std::make_shared<FunctionField<dim>>(function, power(dim, rank), at_point, is_constant,
                                              owner);
}

template <int dim>
HostVelocity<dim>::HostVelocity(const dealii::Mapping<dim> &mapping,
                                const dealii::DoFHandler<dim> &dof_handler,
                                const unsigned int first_component)
    : mapping(mapping), dof_handler(dof_handler), first_component(first_component),
      history(std::make_shared<VelocityHistory>(dim, communicator_of(dof_handler))) {}

template <int dim>
double HostVelocity<dim>::drift() const {
  return history->drift();
}

template <int dim>
HostVelocity<dim>::operator Field() const {
  return Field(std::shared_ptr<Evaluator>(history));
}

template <int dim>
void HostVelocity<dim>::push_entries(const double time, const std::size_t n_entries,
                                     const std::function<double(Index)> &entry) {
  check_space(dof_handler, first_component + dim, n_entries, "Velocity");
  MPI_Comm communicator = communicator_of(dof_handler);
  // The host's own ghosts may be absent or out of date.
  const dealii::IndexSet active = dealii::DoFTools::extract_locally_active_dofs(dof_handler);
  dealii::LinearAlgebra::distributed::Vector<double> ghosted(dof_handler.locally_owned_dofs(),
                                                             active, communicator);
  collectively(communicator, [&] {
    for (const Index i : dof_handler.locally_owned_dofs())
      if (!std::isfinite(ghosted(i) = entry(i)))
        throw InputError(fmt::format("Velocity: entry {} at t = {:.8g} is not finite.", i, time));
  });
  ghosted.update_ghost_values();

  const dealii::FiniteElement<dim> &element = dof_handler.get_fe();
  HostLayout layout = {dim, element.reference_cell().is_simplex(), 1,
                       std::clamp<int>(element.degree, 1, highest_degree)};
  const std::vector<double> maps = fit_cells(
      mapping, dof_handler, dealii::update_quadrature_points, "mapping", layout.map_degree,
      [](const auto &on_cell, auto &x) {
        std::ranges::copy(on_cell.get_quadrature_points(), x.begin());
        return on_cell.get_cell()->diameter() + 1e-4 * x[0].norm(); // The second is for rounding.
      });
  const dealii::FEValuesExtractors::Vector velocity(first_component);
  const std::vector<double> velocities = fit_cells(
      mapping, dof_handler, dealii::update_values, "element", layout.degree,
      [&](const auto &on_cell, auto &values) {
        on_cell[velocity].get_function_values(ghosted, values);
        return std::ranges::max(values, {}, [](const auto &b) { return b.norm_square(); }).norm();
      });

  std::vector<double> rows;
  rows.reserve(maps.size() + velocities.size());
  for (auto map = maps.begin(), values = velocities.begin(); map != maps.end();) {
    const std::size_t n_values = layout.row_size() - layout.map_size();
    rows.insert(rows.end(), map, map + layout.map_size());
    rows.insert(rows.end(), values, values + n_values);
    map += layout.map_size();
    values += n_values;
  }
  history->push(time, layout, rows);
}

template <int dim>
std::map<Index, double>
internal::owned_nodal_values(const Solver &solver, const dealii::Mapping<dim> &mapping,
                             const dealii::DoFHandler<dim> &dof_handler,
                             const unsigned int component, const std::size_t n_entries) {
  check_space(dof_handler, component + 1, n_entries, "adelm::interpolate");
  const dealii::FiniteElement<dim> &element = dof_handler.get_fe();
  const dealii::FiniteElement<dim> &base =
      element.base_element(element.component_to_base_index(component).first);
  if (!base.has_support_points() || base.n_components() > 1)
    throw InputError(fmt::format(
        "adelm::interpolate: {} is not a scalar element with support points.", base.get_name()));

  std::vector<dealii::Point<dim>> places = base.get_unit_support_points();
  places.push_back(reference_centre(element));
  dealii::FEValues<dim> on_cell(mapping, element, dealii::Quadrature<dim>(places),
                                dealii::update_quadrature_points);
  std::vector<Index> indices(element.n_dofs_per_cell());
  std::map<Index, std::pair<dealii::Point<dim>, dealii::Point<dim>>> open; // Node and centre.
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned()) {
      on_cell.reinit(cell);
      cell->get_dof_indices(indices);
      const auto &x = on_cell.get_quadrature_points();
      for (unsigned int i = 0; i < base.n_dofs_per_cell(); ++i)
        if (const Index index = indices[element.component_to_system_index(component, i)];
            dof_handler.locally_owned_dofs().is_element(index))
          open.try_emplace(index, x[i], x.back());
    }

  // Two meshes of one curved domain differ, so a node that lies outside moves into its cell.
  std::map<Index, double> values;
  for (double shift = 0; shift < 0.5; shift = std::max(4 * shift, 0x1p-20)) {
    std::vector<Point> points;
    points.reserve(open.size());
    for (const auto &[index, place] : open)
      points.push_back(point_of<dim>(place.first + shift * (place.second - place.first)));
    auto node = open.begin();
    for (const double value : solver.values_at(points))
      if (std::isnan(value)) {
        ++node;
      } else {
        values.emplace_hint(values.end(), node->first, value);
        node = open.erase(node);
      }
    if (!on_any_rank(communicator_of(dof_handler), !open.empty()))
      return values;
  }
  throw InputError("adelm::interpolate: the host's mesh reaches beyond the solver's Domain.");
}

#define ADELM_INSTANTIATE_FUNCTIONS(dim)                                                           \
  template std::shared_ptr<Evaluator> internal::evaluator_of(dealii::Function<dim> &,              \
                                                             const std::shared_ptr<void> &);       \
  template std::shared_ptr<Evaluator> internal::evaluator_of(dealii::TensorFunction<1, dim> &,     \
                                                             const std::shared_ptr<void> &);       \
  template std::shared_ptr<Evaluator> internal::evaluator_of(dealii::TensorFunction<2, dim> &,     \
                                                             const std::shared_ptr<void> &)
ADELM_INSTANTIATE_FUNCTIONS(1);
ADELM_INSTANTIATE_FUNCTIONS(2);
ADELM_INSTANTIATE_FUNCTIONS(3);

template class HostVelocity<2>;
template class HostVelocity<3>;
template std::map<Index, double> internal::owned_nodal_values(const Solver &,
                                                              const dealii::Mapping<2> &,
                                                              const dealii::DoFHandler<2> &,
                                                              unsigned int, std::size_t);
template std::map<Index, double> internal::owned_nodal_values(const Solver &,
                                                              const dealii::Mapping<3> &,
                                                              const dealii::DoFHandler<3> &,
                                                              unsigned int, std::size_t);

} // namespace adelm
