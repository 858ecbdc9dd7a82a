#pragma once

#include <adelm/collocation/nodal_fields.h>
#include <adelm/collocation/transport_terms.h>
#include <adelm/fem/given_values.h>

namespace adelm {

/// The boundary conditions at the nodes of the faces, at one time.
class NodalBoundary {
public:
  /// A node at which the flow leaves so fast that the mesh cannot hold the layer between u and its
  /// given value. The value is not imposed there, and the layer is part of the error.
  struct Layer {
    /// In a NodeArray, and in the mesh.
    std::size_t place;
    std::size_t cell;
    int face;
    double value;
    /// Its thickness as a share of the cell, and the volume for which the square of its jump
    /// counts.
    double depth;
    double volume;
  };

  /// Collective.
  NodalBoundary(const NodeBatches &batches, const Motion &motion, const NodalFields &fields);

  /// The part of an array that lies in the boundary.
  std::vector<double> at_nodes(const NodeArray &array) const;

  /// Collective. Takes b as from at_nodes(), and the weights times the capacity. Sets the κ of the
  /// terms.
  void update_conditions(const std::vector<std::vector<double>> &velocity, const NodeArray &masses,
                         TransportTerms &terms);
  /// Collective. For the same conditions, reads g and the given values.
  void update_data();

  /// At the owned nodes, with the weights of the faces: m b·n, m α and m g. Empty is zero.
  NodeVector outflow;
  NodeVector transfer;
  NodeVector load;
  /// The part of κ that stands for no flux, since it belongs to a closed boundary.
  NodeVector closed_plain_sums;
  FixedNodes fixed;
  std::vector<Layer> layers;
  /// Nodes at which the flow enters, u is not given, and the cell does not resolve diffusion. They
  /// have no value, and the volume is that of their line through the cell.
  std::vector<Layer> free_inlets;

private:
  struct Face {
    std::size_t cell;
    int number;
    int id;
    double slack;
    bool is_closed;
    /// Where the flow does not enter, and where it does.
    std::array<Condition, 2> conditions;
  };

  struct Node {
    std::size_t place;
    Condition condition = Condition::none;
    bool enters = false;
    /// m times the weight of the face; for g, the factor of a condition that is reinforced too.
    double weight = 0;
    /// Above zero for a Layer.
    double layer_peclet = 0;
  };

  /// At the nodes that have a condition, and zero at the others.
  std::vector<double> read(const Coefficient &field, Condition condition,
                           bool is_coefficient) const;
  NodeVector assemble(const std::vector<double> &values) const;
  const Face &face_of(const std::size_t node) const { return faces[node / n_per_face]; }

  const NodeBatches &batches;
  const Model &model;
  const Motion &motion;
  const NodalFields &fields;
  const std::size_t n_per_face;
  std::vector<Face> faces;
  std::vector<Node> nodes;
  /// What `fixed` was made of.
  std::optional<GivenValues> last_given;
};

} // namespace adelm
