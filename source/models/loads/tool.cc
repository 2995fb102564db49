// A rigid platen, roller or ball that presses on the body, and can lift off.
#include "fissura/models/friction_coefficient.h"
#include "fissura/models/load_kinds.h"
#include "fissura/parameters/features.h"

namespace fissura {
namespace {

using Shape = Tool::Shape;

const Choice<std::optional<Shape>> contact = {
    "Boundary",
    "Contact",
    {{"none", {}}, {"platen", Shape::platen}, {"roller", Shape::roller}, {"ball", Shape::ball}},
    "A rigid tool that presses on the boundary, and can lift off. `Displacement` "
    "or `Force` drives it, and what is not set is held. A roller or a ball needs no group."};
const Key radius = {"Boundary", "Radius", Key::Type::number, "",
                    "Of a roller or a ball. Negative for a hollow jaw, with the body inside it."};
const Key axis =
    Key{"Boundary", "Axis", Key::Type::text, "0, 0, 1", "The direction of a roller's axis, in 3D."}
        .only_in(3, ", so a roller's axis is z. Remove this line.");
const Key friction = {"Boundary", "Friction coefficient", Key::Type::number, "0",
                      "Coulomb's, between a tool and the body."};

void read(const Section& section, MechanicalBoundary& boundary) {
  const std::optional<Shape> shape = contact.in(section);
  const bool is_round = shape && shape != Shape::platen;
  require(is_round || !section[radius.name], section[radius.name],
          "only a roller or a ball takes this key. Set 'Contact', or remove this line.");
  require(shape == Shape::roller || !section.sets(axis), section[axis.name],
          "only 'Contact = roller' takes this key. Set that, or remove this line.");
  require(shape || !section.sets(friction), section[friction.name],
          "only a tool takes this key. Set 'Contact', or remove this line.");
  if (!shape) return;
  require(!boundary.is_rigid, section["Rigid"],
          "a tool is rigid itself, and 'Rigid' would glue the boundary to it, so they do not "
          "combine. Remove this line, or 'Contact'.");
  const double coefficient = friction_coefficient(section[friction.name]);
  boundary.tool = Tool{*shape, 0, {}, coefficient};
  if (!is_round) return;
  require(section[radius.name] && boundary.centre, section[contact.name],
          "it needs a 'Radius' and a 'Centre'. Set both.");
  for (const VectorExpression& turn : {boundary.rotation, boundary.moment})
    for (const Expression& component : turn)
      if (component && coefficient == 0)
        throw InputError(component.place(),
                         "without friction, the turning of a roller or a ball does nothing. Remove "
                         "this line, or set a 'Friction coefficient'.");
  const Point along =
      parse_point(section[axis.name], section[axis.name].value, 3, "a direction, as in '0, 0, 1'");
  require(norm(along) > 0, section[axis.name], "this is no direction. Give one, as in '0, 0, 1'.");
  boundary.tool = Tool{
      *shape,
      number_if(
          section[radius.name],
          [](double r) { return std::abs(r) >= 1e-30 && std::abs(r) <= 1e30; }, "other than 0"),
      unit(along), coefficient};
  // Its place says what it touches.
  if (!boundary.location.where) boundary.location.where = Expression("1", section.place);
}

const Registration<Feature> feature({"a tool's `Friction coefficient`",
                                     {"Boundary/Friction coefficient"},
                                     {Trait::frictional}});

const Registration<BoundaryLoadKind> registration(
    {"tool", {contact.key(), radius, axis, friction}, read}, 6);

}  // namespace
}  // namespace fissura
