#pragma once

#include <adelm/data/data_domain.h>
#include <adelm/data/data_set.h>
#include <adelm/mesh/planar_domain.h>

namespace adelm {

/// The cells of make_data_domain(); there may be none. The context's region has the corners, or is
/// unknown. Throws InputError.
CoarseMesh find_water_cells(const DataSet &set, const FieldContext &context);

// Its steps.

CoarseMesh water_on_axes(const DataSet &set, const FieldContext &context);
CoarseMesh water_on_curved_grid(const DataSet &set, const FieldContext &context);
CoarseMesh water_on_mesh(const DataSet &set, const FieldContext &context);

enum class Presence : char { missing, zero, flowing };

/// For each node of the window, the most that some record has.
std::vector<Presence> presence_of(const DataComponent &component, const Window &window);

/// Which cells of a grid are water, with x running fastest: those that no mask calls land, and that
/// have values in some record. Each component is read in its window.
std::vector<bool> find_water(const DataSet &set, const Window &centres,
                             const std::vector<Window> &windows, const FieldContext &context);

/// The context's region. If that is unknown, one that holds all these positions, and has longitudes
/// as most of them are written.
Region region_around(const std::vector<double> &x, const DataSet &set, const FieldContext &context);

/// Of a degree of longitude at these vertices, in degrees of latitude; 1 in a plane.
double unit_width(const DataSet &set, const std::vector<Point> &vertices);

/// Of its length. A straight coast deviates no more by rounding.
inline constexpr double coast_slack = 1e-6;

/// The velocity at the edges of a mesh's boundary, a record at a time.
using EdgeFlows = std::vector<std::vector<std::array<double, 2>>>;

/// Gives the id `open` to those stretches of the boundary that the flow crosses in a box. The flows
/// are in the order of the domain's edges. Returns the number of edges.
int open_where_flow_crosses(PlanarDomain &domain, const Bounds &box, const EdgeFlows &flows,
                            bool flows_are_on_edges);

} // namespace adelm
