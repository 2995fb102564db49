#include "fissura/phase_field/space.h"

namespace fissura {

void PhaseFieldSpace::scale_cells(const Vector& shares) {
  Vector scaled = diffusion;
  for (const Term& term : terms) scaled[term.position] = 0;
  for (const auto& [position, source, value] : terms) {
    const double share = source.share_of_other;
    scaled[position] += value / ((1 - share) / shares[source.cell] + share / shares[source.other]);
  }
  for (int row = 0; row < matrix->n_rows(); ++row)
    for (int k = matrix->row_start[row]; k < matrix->row_start[row + 1]; ++k)
      if (scaled[k] != diffusion[k]) matrix->changed[row] = 1;
  diffusion = std::move(scaled);
}

}  // namespace fissura
