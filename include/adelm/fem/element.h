#pragma once

#include <adelm/fem/tensor_product.h>

#include <span>
#include <vector>

namespace adelm {

inline constexpr int highest_degree = 6;

/// From values at `from` to the values of their interpolant at `to`.
Table interpolation(std::span<const double> from, std::span<const double> to);

/// The Lagrange element on Gauss-Lobatto nodes of [0, 1]^d, with a Gauss rule of degree + 2 points
/// per direction: one more than the mass matrix needs, so that a cell sees its own error.
class Element {
public:
  static const Element &of(int dimension, int degree);

  int dimension = 0;
  int degree = 0;
  int n_nodes = 0;
  int n_points = 0;
  int n_corners = 0;

  /// Along one direction.
  std::vector<double> nodes;
  std::vector<double> points;
  std::vector<double> line_weights;
  /// Of the Gauss-Lobatto rule on the nodes.
  std::vector<double> node_weights;
  /// Just inside the two ends, where a jump can hide from the points.
  std::vector<double> corners;

  /// For each point of the cell.
  std::vector<double> weights;
  /// For each Legendre mode: its highest index.
  std::vector<int> shells;

  /// From nodes to points, and their transposes.
  Table values;
  Table slopes;
  Table curvatures;
  Table test_values;
  Table test_slopes;
  /// The transposes with each entry squared, for diagonals.
  Table squared_values;
  Table squared_slopes;
  /// From nodes to nodes.
  Table mass;
  Table stiffness;
  std::array<Table, 2> to_half;
  Table node_slopes;
  /// To orthonormal Legendre modes, and back.
  Table nodes_to_modes;
  Table modes_to_nodes;
  Table to_monomials;
  /// From nodes to one end, and the transposes.
  std::array<Table, 2> to_end;
  std::array<Table, 2> test_end;
  /// From points: to themselves, to orthonormal Legendre modes, and to the nodes of the projection.
  Table same_points;
  Table point_slopes;
  Table to_corners;
  Table to_modes;
  Table projection;

  /// The product of the node_weights of a node.
  double weight_of_node(int node) const {
    double weight = 1;
    for (int d = 0; d < dimension; ++d, node /= degree + 1)
      weight *= node_weights[node % (degree + 1)];
    return weight;
  }

  /// From the monomials of a snapshot to values at places of [0, 1].
  Table monomials_at(std::span<const double> places) const;

private:
  Element(int dimension, int degree);
};

} // namespace adelm
