// The keys of plasticity, of rubber and of finite strain.
#pragma once

#include "fissura/input/case.h"
#include "fissura/input/material_section.h"

namespace fissura {

inline const std::string fracture_strain_name = "Fracture strain";

Keys metal_and_rubber_keys();
/// Those that are a number or a formula of the position.
Keys ductility_keys();

bool yields(const Section& material);
bool is_rubber(const Section& material);

/// Sets what the laws need, before the materials are read.
void read_metals_and_rubber(const ParameterFile& parameters, Problem& problem);

/// The flow curve of one subsection Material.
class YieldStrength {
 public:
  /// Collective.
  explicit YieldStrength(const Section& section);

  bool is_uniform() const { return !formula_.uses_position(); }
  double initial(const FormulaPoint& position) const;
  /// Null if it does not yield.
  std::shared_ptr<const FlowCurve> at(const FormulaPoint& position) const;

 private:
  Expression formula_;
  std::shared_ptr<const FlowCurve> uniform_;
};

/// Of the keys that a region has from the plain material, it clears those that its own replace.
void settle_inherited_flow(const Section& own, Section& merged);

/// From the properties of ductility_keys(). It may also set l.
void complete_ductility(Material& material, const Section& section, const FractureModel& fracture);

/// Throws an InputError if the data sheet's tensile strength of a metal would be taken for the
/// stress at which it cracks.
void refuse_strength_of_metal(const ParameterFile& parameters);

}  // namespace fissura
