#include "fissura/mesh/node_pairs.h"

#include <algorithm>
#include <map>

#include "fissura/geometry/box_tree.h"
#include "fissura/geometry/face_crossing.h"

namespace fissura {
namespace {

/// Of the areas of two faces. From here on the smaller one is the finer.
constexpr double finer_by = 1.5;
/// The cosine of the angle up to which the faces at a node are one smooth surface.
constexpr double smooth = 0.75;

/// A lip as all ranks know it. A hanging vertex has its parent's node, so its corners are those.
struct LipFace {
  LipFace() = default;
  LipFace(const Lip& lip, const Mesh& mesh) : interface(lip.interface) {
    const auto [cell, face] = lip.side;
    const std::vector<int>& vertices = traits(mesh.shape).faces[face];
    const FaceGeometry geometry = mesh.face_geometry(lip.side);
    centre = geometry.centre;
    normal = mesh.outward_normal(lip.side);
    area = geometry.area;
    size = std::pow(area, 1.0 / (mesh.dim - 1));
    reach = 3 * lip.gap + 0.3 * size;
    count = static_cast<int>(vertices.size());
    for (int v = 0; v < count; ++v) {
      corners[v] = mesh.positions[mesh.vertex(cell, vertices[v])];
      nodes[v] = mesh.nodes.global(mesh.node(cell, vertices[v]));
      for (int a = 0; a < count; ++a)
        shape_values[v][a] =
            static_cast<float>(mesh.shape_value_at_vertex(cell, vertices[v], vertices[a]));
    }
  }

  Corners outline() const { return {{corners[0], corners[1], corners[2], corners[3]}, count}; }
  /// The shape functions of its nodes, from those of its corners.
  std::array<double, 4> of_nodes(const std::array<double, 4>& of_corners) const {
    std::array<double, 4> values{};
    for (int v = 0; v < count; ++v)
      for (int a = 0; a < count; ++a) values[a] += of_corners[v] * shape_values[v][a];
    return values;
  }

  std::array<Point, 4> corners;
  std::array<GlobalIndex, 4> nodes{};
  std::array<std::array<float, 4>, 4> shape_values{};  ///< [corner][node]
  int count = 0;
  int interface = of_slit;
  Point centre;
  Point normal;
  double area = 0;
  double size = 0;
  double reach = 0;
};

/// What one face adds to a pair.
struct PairPart {
  std::array<GlobalIndex, 5> nodes;
  NodePair pair;  ///< its normal is weighted with the area before that is shared
};

class Lips {
 public:
  explicit Lips(const std::vector<LipFace>& own) : all_(mpi::all_gather(own)), tree_(boxes()) {}

  /// The face that lies opposite a point of `from`, if any.
  const LipFace* opposite(const LipFace& from, const Point& point) const {
    const Point ray = from.reach * from.normal;
    const LipFace* nearest = nullptr;
    double least = from.reach;
    for (const int index : tree_.meeting({Corners{{point - ray, point + ray}, 2}, 0})) {
      const LipFace& to = all_[index];
      if (to.interface != from.interface || dot(from.normal, to.normal) > -0.8) continue;
      const FaceCrossing crossing(to.outline(), point, from.normal);
      // The far side of a thin layer also faces away.
      if (!crossing.is_inside() || std::abs(crossing.distance) >= least ||
          crossing.distance < -0.2 * std::max(from.size, to.size))
        continue;
      least = std::abs(crossing.distance);
      nearest = &to;
    }
    return nearest;
  }

 private:
  std::vector<BoundingBox> boxes() const {
    std::vector<BoundingBox> list;
    list.reserve(all_.size());
    for (const LipFace& face : all_) list.emplace_back(face.outline(), 1e-6 * face.size);
    return list;
  }

  std::vector<LipFace> all_;
  BoxTree tree_;
};

/// For node a of a face, which stands for this area.
std::optional<PairPart> part_at(const LipFace& face, int a, const Point& position, double area,
                                const Lips& lips) {
  const LipFace* const to = lips.opposite(face, position + 1e-4 * (face.centre - position));
  if (to == nullptr) return {};
  const FaceCrossing crossing(to->outline(), position, face.normal);
  // The chords of two meshes of one curve part by less.
  const double noise = std::max(face.size, to->size) * (1e-6 + norm(face.normal + to->normal));
  PairPart part{{face.nodes[a], -1, -1, -1, -1},
                {{},
                 {-1},
                 1,
                 face.interface,
                 area * face.normal,
                 area,
                 face.interface == of_slit && crossing.distance > noise ? crossing.distance : 0,
                 face.size}};
  const std::array<double, 4> values = to->of_nodes(crossing.shape_values);
  std::map<GlobalIndex, double> weights;
  double sum = 0;
  for (int b = 0; b < to->count; ++b)
    if (values[b] > 1e-3) sum += weights[to->nodes[b]] = values[b];
  if (weights.count(face.nodes[a]) != 0) return {};  // at the tip
  for (const auto& [node, weight] : weights) {
    part.nodes[part.pair.n_nodes] = node;
    part.pair.weights[part.pair.n_nodes++] = weight / sum;
  }
  return part;
}

/// Collective. The parts of all pairs that have an owned node, in the same order on every rank.
std::vector<PairPart> parts_of_pairs(const Mesh& mesh) {
  std::vector<LipFace> own;
  for (const Lip& lip : mesh.lips)
    if (lip.side.cell < mesh.cells.n_owned()) own.emplace_back(lip, mesh);
  const Lips lips(own);
  std::vector<std::vector<PairPart>> outgoing(mpi::size());
  for (const LipFace& face : own) {
    const LipFace* const across = lips.opposite(face, face.centre);
    if (across == nullptr) continue;
    const double ratio = across->area / face.area;
    const double share = ratio > finer_by ? 1 : ratio > 1 / finer_by ? 0.5 : 0;
    std::array<double, 4> areas{};
    for (const FacePoint& point : face_quadrature(face.outline()))
      for (int v = 0; v < face.count; ++v)
        areas[v] += point.weight * mesh.depth.at(point.position) * point.shape_values[v];
    areas = face.of_nodes(areas);
    for (int a = 0; a < face.count; ++a) {
      std::optional<PairPart> part =
          part_at(face, a, mesh.positions[mesh.nodes.local(face.nodes[a])], areas[a], lips);
      if (!part) continue;
      part->pair.area *= share;
      std::vector<int> ranks;
      for (int k = 0; k < part->pair.n_nodes; ++k)
        if (const int rank = mesh.nodes.owner(part->nodes[k]);
            std::count(ranks.begin(), ranks.end(), rank) == 0)
          outgoing[ranks.emplace_back(rank)].push_back(*part);
    }
  }
  std::vector<PairPart> parts;
  for (const std::vector<PairPart>& list : mpi::exchange(outgoing))
    parts.insert(parts.end(), list.begin(), list.end());
  std::stable_sort(parts.begin(), parts.end(),
                   [](const PairPart& a, const PairPart& b) { return a.nodes < b.nodes; });
  return parts;
}

/// With a normal for each face, a node of a curved lip could not slide.
std::vector<PairPart> merged(const std::vector<PairPart>& parts) {
  std::vector<PairPart> sums;
  for (const PairPart& part : parts) {
    auto sum = sums.rbegin();
    while (sum != sums.rend() && sum->nodes == part.nodes &&
           (sum->pair.interface != part.pair.interface ||
            dot(unit(sum->pair.normal), unit(part.pair.normal)) < smooth))
      ++sum;
    if (sum == sums.rend() || sum->nodes != part.nodes) {
      sums.push_back(part);
      continue;
    }
    sum->pair.normal = sum->pair.normal + part.pair.normal;
    sum->pair.area += part.pair.area;
    sum->pair.gap = std::min(sum->pair.gap, part.pair.gap);
    sum->pair.size = std::min(sum->pair.size, part.pair.size);
  }
  return sums;
}

}  // namespace

void pair_lips(Mesh& mesh) {
  if (!mpi::any(!mesh.lips.empty())) return;
  const std::vector<PairPart> parts = merged(parts_of_pairs(mesh));
  std::vector<GlobalIndex> needed;
  for (const auto& [nodes, pair] : parts)
    needed.insert(needed.end(), nodes.begin(), nodes.begin() + pair.n_nodes);
  mesh.add_ghost_nodes(std::move(needed));
  for (const auto& [nodes, sum] : parts) {
    NodePair& pair = mesh.pairs.emplace_back(sum);
    for (int k = 0; k < pair.n_nodes; ++k) pair.nodes[k] = mesh.nodes.local(nodes[k]);
    pair.normal = unit(pair.normal);
  }
}

}  // namespace fissura
