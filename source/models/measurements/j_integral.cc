// Rice's J-integral (1968), the energy that is released as all cracks inside a contour advance:
//
//   J = integral along the contour of (psi I - grad u' sigma) n.
//
// It is taken in its domain form, over the cells that touch the contour, which converges faster.
#include "fissura/base/text.h"
#include "fissura/mechanics/stress.h"
#include "fissura/models/location.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class JIntegral : public Measurement {
 public:
  explicit JIntegral(std::vector<Location> contour) : contour_(std::move(contour)) {}

  void prepare(const System& system) override {
    is_on_contour_.assign(system.mesh.nodes.n_local(), 0);
    for (const Location& location : contour_)
      for (const int node : select(location, system.coarse, system.mesh).nodes)
        is_on_contour_[node] = 1;
  }

  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const System& system = step.system;
    const Mesh& mesh = system.mesh;
    const Mechanics& mechanics = system.mechanics;
    const Vector& degradation = system.phase_field.degradation();
    Point sum;
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      for (int a = 0; a < mesh.nodes_per_cell; ++a) {
        if (is_on_contour_[mesh.node(cell, a)] == 0) continue;
        for (int q = 0; q < mesh.points_per_cell; ++q) {
          const Tensor gradient = strained_gradient(mechanics, mesh, cell, q);
          const Tensor stress = stress_at(mechanics, cell, q, gradient, degradation[cell]);
          const Point normal =
              mesh.weight(cell, q) / mesh.depth.thickness * mesh.gradient(cell, q, a);
          for (int i = 0; i < mesh.dim; ++i)
            sum = sum + dot(stress[i], gradient[i]) / 2 * normal -
                  dot(stress[i], normal) * gradient[i];
        }
      }
    mpi::sum_in_place(sum.data(), sum.size());
    for (int d = 0; d < mesh.dim; ++d) row.emplace_back(text("j_integral_", axis_names[d]), sum[d]);
  }

 private:
  std::vector<Location> contour_;
  std::vector<char> is_on_contour_;  ///< for each local node
};

const Choice<bool> is_contour = {
    "Boundary",
    "J integral",
    {{"false", false}, {"true", true}},
    "Whether this boundary is part of the contour of the J-integral in steps.csv."};

std::unique_ptr<Measurement> read(const ParameterFile& parameters, Problem& /*problem*/) {
  std::vector<Location> contour;
  for (const Section& section : parameters.sections()) {
    if (section.kind->name != "Boundary" || !is_contour.in(section)) continue;
    contour.push_back(location_of(section));
  }
  return contour.empty() ? nullptr : std::make_unique<JIntegral>(std::move(contour));
}

// Under any of these, it would depend on its contour.
const Registration<Feature> feature({"the `J integral`",
                                     {"Boundary/J integral"},
                                     {},
                                     {Trait::dynamic, Trait::self_strained, Trait::axisymmetric,
                                      Trait::inelastic, Trait::large_strain, Trait::frictional,
                                      Trait::debonds}});

const Registration<MeasurementKind> registration({"J integral", {is_contour.key()}, read}, 2);

}  // namespace
}  // namespace fissura
