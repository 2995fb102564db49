// What a material law registers. A case picks one of each kind, by name.
#pragma once

#include "fissura/material/degradation.h"
#include "fissura/mechanics/elastic_model.h"
#include "fissura/parameters/features.h"

namespace fissura {

template <typename Model, typename Tag>
struct LawKind {
  std::string name;     ///< as the user writes it
  std::string meaning;  ///< a sentence for doc/parameters.md
  /// In subsection Model, or numbers in subsection Material, which end up in Material::properties.
  Keys keys;
  /// Checks subsection Model, and sets its part of the model.
  void (*read)(const Section& section, Model& model);
  /// Checks one material, whose keys are in `section`.
  void (*check_material)(const Material& material, const Section& section) = nullptr;
  /// Keys of subsection Model, and the values that this law needs them to have.
  std::vector<std::pair<std::string, std::string>> implies = {};
  /// Fills in the optional keys that a material leaves out, which are 0, before any check.
  void (*complete_material)(Material& material, const Section& section,
                            const FractureModel& model) = nullptr;
};

/// `Energy split`. See split.h.
using SplitKind = LawKind<ElasticModel, struct SplitTag>;
/// `Degradation`. It calls FractureModel::degrade_by().
using DegradationKind = LawKind<FractureModel, struct DegradationTag>;
/// `Crack density`. It is read after the degradation, and may replace it.
using CrackDensityKind = LawKind<FractureModel, struct CrackDensityTag>;

inline const Key open_cracks_key =
    choice_key("Model", "Open cracks", {"free", "stiff"},
               "Under the variational `spectral` split. Free ones carry no load. Stiff ones keep "
               "their negative principal strains, and carry up to a tenth of the peak.");

/// Whether the case asks for `Split form = hybrid`.
inline bool is_hybrid(const Section& section) { return section["Split form"].value == "hybrid"; }

}  // namespace fissura
