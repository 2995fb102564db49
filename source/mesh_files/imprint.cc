// The nodes and the edges of the coarse side are drawn into the fine one, after its rim has been
// drawn into the coarse one. Each coarse face is then a set of fine ones, and its cell a fan over
// those. The nodes that both sides have lie on the fine side, which is nearer to a curved surface.
#include <algorithm>

#include "fissura/mesh_files/seam.h"

namespace fissura {
namespace {

using Nodes = Patch::Nodes;
using Edge = std::pair<int, int>;
constexpr int coarse = Seam::coarse;
constexpr int fine = Seam::fine;

class Imprint {
 public:
  Imprint(const Seam& seam, Patch& patch) : seam_(seam), patch_(patch), at_(patch.positions) {}

  void run() {
    // Or a coarse edge that follows a curved rim could be one of the fine side too.
    for (const auto& [a, b] : edges(fine))
      if (!is_rim(a, b, fine) && !seam_.along_rim(a, fine).empty() &&
          !seam_.along_rim(b, fine).empty())
        patch_.split({a, b}, patch_.add_node(0.5 * (at_[a] + at_[b])));
    std::map<int, double> slacks;
    for (const int node : seam_.nodes(coarse)) slacks[node] = bend_of_rim(node) / 4;
    for (const auto& [node, slack] : slacks) draw_node(node, fine, slack);
    for (const auto& [a, b] : edges(coarse))
      if (is_rim(a, b, coarse)) split_along(along_fine_rim(a, b), b);
    for (const int node : seam_.nodes(fine))
      if (seam_.dim() == 2 || !seam_.along_rim(node, fine).empty()) draw_node(node, coarse, 0);
    if (seam_.dim() == 2) return;
    constexpr int most_rounds = 20;
    for (int round = 0; round < most_rounds && draw_rims(); ++round) {
    }
    fan_out();
  }

 private:
  /// Each once, in the direction of one of its faces.
  std::set<Edge> edges(int side) const {
    std::set<Edge> all;
    for (const int face : seam_.dim() == 3 ? patch_.having({}, side) : std::vector<int>())
      for (const auto& [a, b] : edges_of(face))
        if (all.count({b, a}) == 0) all.emplace(a, b);
    return all;
  }
  std::array<Edge, 3> edges_of(int face) const {
    const Nodes n = patch_.nodes_of(face);
    return {{{n[0], n[1]}, {n[1], n[2]}, {n[2], n[0]}}};
  }
  bool is_rim(int a, int b, int side) const { return patch_.having({a, b}, side).size() == 1; }

  /// The angle by which the coarse rim turns at a node, unless it has a corner there.
  double bend_of_rim(int node) const {
    const Nodes next = seam_.along_rim(node, coarse);
    if (next.size() != 2) return 0;
    const double angle = norm(unit(at_[next[0]] - at_[node]) + unit(at_[next[1]] - at_[node]));
    return angle > 1e-3 && angle < 0.9 ? angle : 0;
  }

  void draw_node(int node, int side, double slack) {
    if (seam_.has(node, side) || !seam_.has(node, Seam::other(side))) return;
    const double size = patch_[patch_.having({node}, Seam::other(side))[0]].size;
    const std::optional<Seam::Spot> spot = seam_.find(at_[node], size, side, slack);
    if (!spot) return;
    if (spot->between.size() > 1) {
      if (side == fine) at_[node] = spot->position;
      patch_.split(spot->between, node);
    } else if (const int found = spot->between[0]; !seam_.has(found, Seam::other(side))) {
      side == fine ? patch_.replace_node(node, found) : patch_.replace_node(found, node);
    }
  }

  /// The nodes of the fine rim from a to b, if they lie about on that line.
  Nodes along_fine_rim(int a, int b) const {
    const Point along = at_[b] - at_[a];
    for (const int first : seam_.along_rim(a, fine))
      for (Nodes path = {a, first};;) {
        const int last = path.back();
        if (last == b) return path;
        const Nodes next = seam_.along_rim(last, fine);
        const int before = path[path.size() - 2];
        if (next.size() != 2 || seam_.has(last, coarse) ||
            dot(at_[last] - at_[before], along) <= 0 ||
            norm(cross(at_[last] - at_[a], along)) > 0.15 * dot(along, along))
          break;
        path.push_back(next[0] == before ? next[1] : next[0]);
      }
    return {};
  }

  /// Splits the edge from the path's start to `end` at its other nodes.
  void split_along(const Nodes& path, int end) {
    for (std::size_t i = 1; i < path.size() && path[i] != end; ++i)
      patch_.split({path[i - 1], end}, path[i]);
  }

  /// Follows an edge of the other side over this one, and splits the edges that it crosses. The
  /// path falls short of `to` if it leaves the side.
  Nodes trace(int from, int to, int side) {
    Point normal;
    for (const int face : patch_.having({from, to}, Seam::other(side)))
      normal = normal + seam_.normal(face);
    const Point start = at_[from];
    const Point along = at_[to] - start;
    const Point across = unit(cross(along, normal));
    const auto progress = [&](const Point& point) {
      return dot(point - start, along) / dot(along, along);
    };
    for (Nodes path = {from};;) {
      const int last = path.back();
      if (!patch_.having({last, to}, side).empty()) path.push_back(to);
      if (path.back() == to) return path;
      const auto is_ahead = [&](const Point& point) {
        return progress(point) > progress(at_[last]) + 1e-9 && progress(point) < 1;
      };
      std::optional<Seam::Spot> next;
      for (const int face : patch_.having({last}, side)) {
        Nodes ends = patch_.nodes_of(face);
        ends.erase(std::find(ends.begin(), ends.end(), last));
        const std::array off = {dot(at_[ends[0]] - start, across),
                                dot(at_[ends[1]] - start, across)};
        const Point crossing =
            at_[ends[0]] + off[0] / (off[0] - off[1]) * (at_[ends[1]] - at_[ends[0]]);
        if (!next && off[0] * off[1] < 0 && is_ahead(crossing)) next = {ends, crossing};
        for (const int k : {0, 1})
          if (std::abs(off[k]) < 1e-4 * norm(at_[ends[k]] - at_[last]) + 1e-7 * norm(along) &&
              is_ahead(at_[ends[k]]))
            next = {{ends[k]}, at_[ends[k]]};
      }
      if (!next) return path;
      path.push_back(next->between.size() == 1 ? next->between[0]
                                               : patch_.add_node(next->position));
      if (next->between.size() > 1) patch_.split(next->between, path.back());
      if (side == coarse) at_[path.back()] = start + progress(next->position) * along;
    }
  }

  /// Draws the fine rim into the coarse side, and finds where the coarse rim leaves the fine one.
  bool draw_rims() {
    bool has_changed = false;
    for (const int side : {fine, coarse})
      for (const auto& [a, b] : edges(side))
        for (const auto& [from, to] : {Edge(a, b), Edge(b, a)}) {
          if (!is_rim(from, to, side) || !seam_.has(from, Seam::other(side)) ||
              (side == coarse && seam_.has(to, fine)))
            continue;
          Nodes path = trace(from, to, Seam::other(side));
          if (path.size() == 1 || path[1] == to) continue;
          if (side == coarse) path = {from, path.back()};
          split_along(path, to);
          has_changed = true;
        }
    return has_changed;
  }

  /// The fine faces within a loop of their edges, or none if it is not filled.
  std::set<int> faces_within(const std::set<Edge>& loop) const {
    std::set<int> found;
    for (std::vector<Edge> wanted(loop.begin(), loop.end()); !wanted.empty();) {
      const Edge edge = wanted.back();
      wanted.pop_back();
      const std::vector<int> faces = patch_.having({edge.first, edge.second}, fine);
      const auto face = std::find_if(faces.begin(), faces.end(), [&](int one) {
        const std::array<Edge, 3> own = edges_of(one);
        return std::count(own.begin(), own.end(), edge) != 0;
      });
      if (face == faces.end()) return {};
      if (!found.insert(*face).second) continue;
      for (const auto& [a, b] : edges_of(*face))
        if (loop.count({a, b}) == 0) wanted.emplace_back(b, a);
    }
    return found;
  }

  void fan_out() {
    std::map<Edge, Nodes> paths;
    for (const auto& [a, b] : edges(coarse))
      if (Nodes path = seam_.has(a, fine) && seam_.has(b, fine) ? trace(a, b, fine) : Nodes{a};
          path.back() == b) {
        paths[{b, a}].assign(path.rbegin(), path.rend());
        paths[{a, b}] = std::move(path);
      }
    std::map<Nodes, std::vector<Nodes>> parts_of;
    for (const int face : patch_.having({}, coarse)) {
      std::set<Edge> loop;  // against the coarse face's turn, as the fine ones have their edges
      bool is_closed = true;
      for (const Edge& edge : edges_of(face)) {
        is_closed &= paths.count(edge) != 0;
        for (std::size_t i = 1; is_closed && i < paths[edge].size(); ++i)
          loop.emplace(paths[edge][i], paths[edge][i - 1]);
      }
      if (const std::set<int> parts = is_closed ? faces_within(loop) : std::set<int>();
          parts.size() > 1)
        for (const int part : parts)
          parts_of[patch_.nodes_of(face)].push_back(patch_.nodes_of(part));
    }
    // The edges to a fan's apex have to stay whole.
    for (const auto& [face, parts] : parts_of)
      for (const int cell : patch_.having(face, 0))
        if (const Nodes nodes = patch_.nodes_of(cell); std::all_of(
                nodes.begin(), nodes.end(), [&](int node) { return seam_.has(node, fine); }))
          patch_.split(nodes, patch_.add_node(patch_.corners(cell).mean()));
    std::vector<Patch::Item> fans;
    for (const auto& [face, parts] : parts_of)
      for (const int item : patch_.having(face)) {
        const Patch::Item whole = patch_.remove(item);
        for (const Nodes& part : parts) {
          Element& element = fans.emplace_back(whole).element;
          for (int v = 0; v < element.n_corners(); ++v)
            if (const auto k =
                    std::find(face.begin(), face.end(), element.corners[v]) - face.begin();
                k < 3)
              element.corners[v] = part[2 - k];
        }
      }
    for (const auto& [edge, path] : paths)
      if (edge.first < edge.second) split_along(path, edge.second);
    for (const Patch::Item& item : fans) patch_.add(item);
  }

  const Seam& seam_;
  Patch& patch_;
  std::vector<Point>& at_;
};

}  // namespace

void imprint(const Seam& seam, Patch& patch) { Imprint(seam, patch).run(); }

}  // namespace fissura
