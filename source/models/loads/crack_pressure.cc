// A fluid in the cracks adds the energy -p V, with the crack volume V = integral of (1 - g) div u
// (Mikelic, Wheeler and Wick). So p div u joins the degraded energy, and -p div u the kept one.
// Either p is given, or V is, and one p in all cracks is found for it (Bourdin, Chukwudozie and
// Yoshioka).
#include "fissura/base/text.h"
#include "fissura/mechanics/dilatations.h"
#include "fissura/models/load_kinds.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class CrackPressure : public CellLoad {
 public:
  CrackPressure(Expression expression, bool is_volume, const Mesh& mesh,
                const std::vector<char>& is_fixed)
      : expression_(std::move(expression)),
        mesh_(mesh),
        dilatations_(mesh, is_fixed),
        pressure_(mesh.cells.n_local()),
        expansion_(mesh.cells.n_local()) {
    if (is_volume) held_ = {0, [this](const Vector& degradation) { return filling(degradation); }};
  }

  HeldVolume* held_volume() override { return held_ ? &*held_ : nullptr; }

  void set_load(double load) override {
    if (held_) {
      volume_ = expression_({}, load);
      if (volume_ < 0)
        throw InputError(expression_.place(), text("the volume is ", volume_, " at t = ", load,
                                                   ". Keep it at 0 or above."));
      return;
    }
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      pressure_[cell] = expression_(mesh_.centroids[cell], load);
  }

  void add_to(const Vector& displacement, CellResponse& response) override {
    const int n_cells = mesh_.cells.n_local();
    if (held_) std::fill(pressure_.begin(), pressure_.end(), held_->pressure);
#pragma omp parallel for
    for (int cell = 0; cell < n_cells; ++cell) {
      const double p = pressure_[cell];
      double expansion = 0;
      double swelling = 0;
      std::size_t k = static_cast<std::size_t>(cell) * mesh_.nodes_per_cell * mesh_.dim;
      for (int a = 0; a < mesh_.nodes_per_cell; ++a)
        for (int i = 0; i < mesh_.dim; ++i, ++k) {
          const double u = displacement[mesh_.dim * mesh_.node(cell, a) + i];
          expansion += dilatations_.sealed[k] * u;
          swelling += dilatations_.plain[k] * u;
          response.degraded_forces[k] += p * dilatations_.sealed[k];
          response.kept_forces[k] -= p * dilatations_.sealed[k];
        }
      expansion_[cell] = expansion;
      response.degraded_energy[cell] += p * expansion;
      response.kept_energy[cell] -= p * expansion;
      response.driving_energy[cell] += p * swelling / mesh_.volumes[cell];
    }
  }

  double force_norm(const Vector& degradation) const override {
    const int n = mesh_.cells.n_owned();
    const std::size_t width = static_cast<std::size_t>(mesh_.nodes_per_cell) * mesh_.dim;
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int cell = 0; cell < n; ++cell)
      for (std::size_t k = cell * width; k < (cell + 1) * width; ++k)
        sum += std::pow((1 - degradation[cell]) * pressure_[cell] * dilatations_.sealed[k], 2);
    return std::sqrt(mpi::sum(sum));
  }

  double potential_energy(const Vector& degradation) const override {
    double work = 0;
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      work += (1 - degradation[cell]) * expansion_[cell] * pressure_[cell];
    return -mpi::sum(work);
  }

  double work(const LoadedState& before, const LoadedState& present) const override {
    double sum = 0;
    mpi::collectively([&] {
      for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
        const double expansion = dilatation(dilatations_.sealed, mesh_, cell, before.displacement);
        const double pressure = before.is_unloaded ? 0
                                : held_            ? before.pressure
                                        : expression_(mesh_.centroids[cell], before.load);
        sum += (pressure + pressure_[cell]) / 2 *
               ((1 - present.degradation[cell]) * expansion_[cell] -
                (1 - before.degradation[cell]) * expansion);
      }
    });
    return mpi::sum(sum);
  }

  double pressure_in(int cell) const override { return pressure_[cell]; }

  double crack_volume(const Vector& degradation) const {
    double volume = 0;
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      volume += (1 - degradation[cell]) * expansion_[cell];
    return mpi::sum(volume);
  }

  /// The mean over the damaged material.
  double pressure(const Vector& degradation) const {
    if (held_) return held_->pressure;
    std::array<double, 2> sums{};
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
      const double weight = (1 + residual_stiffness - degradation[cell]) * mesh_.volumes[cell];
      sums[0] += weight * pressure_[cell];
      sums[1] += weight;
    }
    mpi::sum_in_place(sums.data(), sums.size());
    return sums[0] / sums[1];
  }

 private:
  HeldVolume::Filling filling(const Vector& degradation) const {
    std::array<double, 2> sums{};
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
      sums[0] += (1 - degradation[cell]) * expansion_[cell];
      sums[1] += (1 - degradation[cell]) * std::abs(expansion_[cell]);
    }
    mpi::sum_in_place(sums.data(), sums.size());
    return {volume_ - sums[0], std::max(volume_, sums[1])};
  }

  Expression expression_;
  std::optional<HeldVolume> held_;
  double volume_ = 0;  ///< that is held
  const Mesh& mesh_;
  Dilatations dilatations_;
  Vector pressure_;
  Vector expansion_;  ///< the integral of div u over each cell
};

const Key pressure_key = {"Initial cracks", "Pressure", Key::Type::formula, "",
                          "The pressure of a fluid in all cracks, old and new."};

const Key volume_key = {"Initial cracks", "Volume", Key::Type::formula, "",
                        "The volume of that fluid as a formula in t, in place of its pressure, "
                        "which the program then finds."};

void check_injection(const ParameterFile& parameters) {
  const Section& cracks = parameters[volume_key.section];
  const Entry& volume = cracks[volume_key.name];
  require(!cracks[pressure_key.name], volume,
          "the pressure follows from the volume. Keep only one of 'Volume' and 'Pressure'.");
  require(!formula(volume).uses_position(), volume,
          "this is the volume of all cracks together, and has no x, y or z. Use t only.");
  bool has_crack = cracks["Segments"] || cracks["Discs"] || cracks["Polygons"];
  for (const Section& section : parameters.sections())
    has_crack = has_crack || (section.kind->name == "Boundary" && section["Phase field"]);
  require(has_crack, volume,
          "the fluid needs a crack to go into, and a slit in the mesh holds none. Give 'Segments', "
          "'Discs' or 'Polygons'.");
}

void read(const ParameterFile& parameters, MechanicalLoading& loading) {
  const Section& cracks = parameters[pressure_key.section];
  const bool is_volume = static_cast<bool>(cracks[volume_key.name]);
  if (is_volume) check_injection(parameters);
  if (const Expression given = formula(cracks[(is_volume ? volume_key : pressure_key).name]))
    loading.cell_loads.emplace_back(
        [given, is_volume](const Mesh& mesh, const std::vector<char>& is_fixed) {
          return std::make_unique<CrackPressure>(given, is_volume, mesh, is_fixed);
        });
}

const Registration<Feature> pressure_feature({"a `Pressure` in the cracks",
                                              {"Initial cracks/Pressure"},
                                              {},
                                              {Trait::without_energy},
                                              "Set 'Energy split = star-convex'."});
const Registration<Feature> volume_feature({"a `Volume` in the cracks",
                                            {"Initial cracks/Volume"},
                                            {},
                                            {Trait::without_energy, Trait::dynamic},
                                            "Remove one of them."});

const Registration<Feature> fluid_feature({"a fluid in the cracks",
                                           {"Initial cracks/Pressure", "Initial cracks/Volume"},
                                           {},
                                           {Trait::debonds, Trait::large_strain, Trait::seeping},
                                           "Remove one of them."});

const Registration<BodyLoadKind> load_registration({"crack pressure",
                                                    {pressure_key, volume_key},
                                                    read});

template <bool is_pressure>
class FluidColumn : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const Vector& degradation = step.system.phase_field.degradation();
    for (const auto& load : step.system.mechanics.cell_loads())
      if (const auto* fluid = dynamic_cast<const CrackPressure*>(load.get()))
        row.emplace_back(
            is_pressure ? pressure_column : "crack_volume",
            is_pressure ? fluid->pressure(degradation) : fluid->crack_volume(degradation));
  }
};

const Registration<MeasurementKind> volume_column({"crack volume", {}, always<FluidColumn<false>>},
                                                  1);
const Registration<MeasurementKind> column_of_pressure(
    {"crack pressure", {}, always<FluidColumn<true>>}, 8);

}  // namespace
}  // namespace fissura
