#pragma once

#include <adelm/collocation/motion.h>
#include <adelm/collocation/transport_terms.h>

namespace adelm {

// Where u is given on a wall and m ε vanishes there as s^α with the distance s, u is like
// s^(1 − α). The node in the wall then makes a resistance that all degrees overstate alike.

/// The largest α on this rank, or zero.
double power_at_vanishing_walls(const NodeBatches &batches, const NodePlaces &places,
                                const TransportTerms &terms);

/// Gives those nodes the coefficient of their neighbours, which understates the resistance.
void raise_at_vanishing_walls(const NodeBatches &batches, const NodePlaces &places,
                              TransportTerms &terms);

} // namespace adelm
