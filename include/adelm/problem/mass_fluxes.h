#pragma once

namespace adelm {

/// What changes the mass ∫ m u: rates, or their integrals over some time.
struct MassFluxes {
  void add(const double factor, const MassFluxes &other) {
    boundary += factor * other.boundary;
    source += factor * other.source;
    reaction += factor * other.reaction;
    divergence += factor * other.divergence;
  }
  double total() const { return boundary + source + reaction + divergence; }

  double boundary = 0;
  double source = 0;
  double reaction = 0;
  /// ∫ u (m_t + ∇·(m b)), in the advective form.
  double divergence = 0;
};

} // namespace adelm
