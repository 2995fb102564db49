#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <unordered_set>

#include "fissura/base/error.h"
#include "fissura/base/hash.h"
#include "fissura/mesh/forest.h"
#include "fissura/mesh/owned_cells.h"

// Rivara's bisection of triangles and tetrahedra: a cell is halved across its longest edge, and so
// is every cell with a halved edge, until the mesh conforms. The rule needs nothing but the cell,
// so ranks only tell each other which edges they have halved, and a cell's key is enough to rebuild
// it.

namespace fissura {
namespace {

/// Names a vertex or a face on all ranks alike: a hash of what it was made from.
using Name = std::uint64_t;

Name name_of_midpoint(Name a, Name b) {
  return scramble(scramble(std::min(a, b)) + std::max(a, b));
}

struct Leaf {
  CellKey key;
  std::array<Name, 4> names;
  std::array<Point, 4> points;  ///< in the straight coarse cell
  std::array<VertexSet, 4> supports;

  Corners corners(int n) const {
    Corners result;
    std::copy_n(points.begin(), result.count = n, result.points.begin());
    return result;
  }
  /// Sorts the leaves depth first, which keeps neighbours close.
  CellKey position() const { return {key.coarse_cell, key.path << __builtin_clzll(key.path)}; }
};

struct Claim {
  Name name;
  GlobalIndex least;
  GlobalIndex most;
};

/// Collective. Widens each claim to the range of all ranks' claims with its name.
void compare_claims(std::vector<Claim>& claims) {
  const std::size_t ranks = mpi::size();
  std::vector<std::vector<Claim>> letters(ranks);
  for (const Claim& claim : claims) letters[claim.name % ranks].push_back(claim);
  letters = mpi::exchange(letters);
  std::unordered_map<Name, Claim> ranges;
  for (const std::vector<Claim>& list : letters)
    for (const Claim& claim : list) {
      Claim& range = ranges.try_emplace(claim.name, claim).first->second;
      range = {claim.name, std::min(range.least, claim.least), std::max(range.most, claim.most)};
    }
  for (std::vector<Claim>& list : letters)
    for (Claim& claim : list) claim = ranges[claim.name];
  letters = mpi::exchange(letters);
  std::vector<std::size_t> next(ranks);
  for (Claim& claim : claims) claim = letters[claim.name % ranks][next[claim.name % ranks]++];
}

/// The edges that have been halved in one refinement.
class HalvedEdges {
 public:
  void add(Name a, Name b) {
    if (insert({a, b})) news_.push_back({a, b});
  }
  bool contains(Name a, Name b) const {
    return may_be_end_[a % filter_size] && may_be_end_[b % filter_size] &&
           midpoints_.count(name_of_midpoint(a, b)) != 0;
  }
  /// Collective. Returns whether any rank had news.
  bool share() {
    const std::vector<Edge> all = mpi::all_gather(news_);
    news_.clear();
    for (const Edge& edge : all) insert(edge);
    return !all.empty();
  }

 private:
  using Edge = std::array<Name, 2>;
  static constexpr std::size_t filter_size = 1U << 20U;

  bool insert(const Edge& edge) {
    may_be_end_[edge[0] % filter_size] = may_be_end_[edge[1] % filter_size] = true;
    return midpoints_.insert(name_of_midpoint(edge[0], edge[1])).second;
  }

  std::vector<bool> may_be_end_ = std::vector<bool>(filter_size);  ///< spares most look-ups
  std::unordered_set<Name> midpoints_;
  std::vector<Edge> news_;
};

class Bisection : public Forest {
 public:
  explicit Bisection(const CoarseMesh& coarse)
      : coarse_(coarse), shape_(traits(coarse.shape)), n_(shape_.n_vertices) {
    leaves_.reserve(coarse.own_simplices.size());
    for (const CoarseMesh::Simplex& cell : coarse.own_simplices) {
      Leaf& leaf = leaves_.emplace_back(
          Leaf{{static_cast<std::uint64_t>(cell.index), 1}, {}, cell.points, {}});
      for (int v = 0; v < n_; ++v) {
        leaf.names[v] = scramble(cell.vertices[v] + 1);
        leaf.supports[v] = 1 << v;
      }
    }
  }

  Mesh build_mesh() override {
    OwnedCells owned;
    owned.shape = coarse_.shape;
    owned.reference = {{n_ == 3 ? 1.0 / 2 : 1.0 / 6}, {{}}, {{}}};
    std::fill_n(owned.reference.values[0].begin(), n_, 1.0 / n_);
    for (int d = 0; d < shape_.dim; ++d) {
      owned.reference.gradients[0][0][d] = -1;
      owned.reference.gradients[0][d + 1][d] = 1;
    }
    for (const Leaf& leaf : leaves_) {
      CellTopology& topology =
          owned.topology.emplace_back(CellTopology{leaf.key, {}, 0, 0, {}, {}});
      std::copy_n(leaf.supports.begin(), n_, topology.vertex_support.begin());
      topology.node_support = topology.vertex_support;
    }
    number_vertices(owned);
    match_faces(owned);
    return make_mesh(std::move(owned), coarse_);
  }

  void refine(const std::vector<char>& flags, CellRows& rows, const PartTest& is_too_large,
              double most_cells) override {
    HalvedEdges halved;
    std::vector<int> origins(leaves_.size());
    std::iota(origins.begin(), origins.end(), 0);
    const auto split = [&](std::size_t i) {
      bisect(i, rows, halved);
      origins.push_back(origins[i]);
    };
    // Conforming may add as many again.
    const auto n_own = static_cast<double>(leaves_.size());
    const double most_leaves =
        n_own + std::min(3 * n_own + 1e5, (most_cells - mpi::sum(n_own)) / (2 * mpi::size()));
    const auto wants_more = [&](std::size_t i) {
      const Corners corners = leaves_[i].corners(n_);
      return is_too_large && static_cast<double>(leaves_.size()) < most_leaves &&
             is_too_large(origins[i], corners.mean(), cell_size(coarse_.shape, corners));
    };
    for (std::size_t i = 0; i < leaves_.size(); ++i) {
      if (flags[origins[i]] == 0) continue;
      if (i < flags.size()) split(i);
      while (wants_more(i)) split(i);
    }
    while (halved.share())
      for (std::size_t i = 0; i < leaves_.size(); ++i)
        while (std::any_of(shape_.edges.begin(), shape_.edges.end(), [&](const auto& edge) {
          return halved.contains(leaves_[i].names[edge[0]], leaves_[i].names[edge[1]]);
        }))
          split(i);
    rebalance(rows);
  }

  double count_mergeable(const Vector& largest_sizes) const override {
    return shape_.dim * mpi::sum(static_cast<double>(mergeable(largest_sizes, 1).size()));
  }

  void merge(const Vector& largest_sizes, CellRows& rows) override {
    rows.append("largest_size", largest_sizes);
    const std::size_t width = rows.layout.width();
    while (true) {
      const std::vector<std::size_t> firsts = mergeable(rows.values, width);
      if (!mpi::any(!firsts.empty())) return;
      std::size_t n_kept = 0;
      for (std::size_t i = 0, next = 0; i < leaves_.size(); ++i, ++n_kept) {
        const bool merges = next < firsts.size() && firsts[next] == i;
        if (merges) unite(i, rows);
        leaves_[n_kept] = leaves_[i];
        std::memmove(&rows.values[width * n_kept], &rows.values[width * i], width * sizeof(double));
        next += merges ? 1 : 0;
        i += merges ? 1 : 0;
      }
      leaves_.resize(n_kept);
      rows.values.resize(width * n_kept);
      if (mpi::size() > 1) rebalance(rows);
    }
  }

 private:
  static int rank_of(GlobalIndex cell, GlobalIndex n_cells) {
    return static_cast<int>(cell * mpi::size() / n_cells);
  }

  /// Where the first of two siblings has the midpoint of their parent's edge, and the second its
  /// end.
  int place_of_midpoint(const Leaf& first, const Leaf& second) const {
    int place = 0;
    while (first.names[place] == second.names[place] ||
           std::find(second.names.begin(), second.names.begin() + n_, first.names[place]) ==
               second.names.begin() + n_)
      ++place;
    return place;
  }

  /// The first ones of the siblings that may be as large as their parent, by the last number of
  /// their rows. The mesh conforms only if all that share the parent's midpoint go together.
  std::vector<std::size_t> mergeable(const Vector& rows, std::size_t width) const {
    std::vector<std::pair<std::size_t, Name>> candidates;
    std::vector<int> spare_vertex(leaves_.size(), -1);
    for (std::size_t i = 0; i + 1 < leaves_.size(); ++i) {
      const Leaf& first = leaves_[i];
      const Leaf& second = leaves_[i + 1];
      const double largest = std::min(rows[width * (i + 1) - 1], rows[width * (i + 2) - 1]);
      if (largest == 0 || first.key.path % 2 != 0 || second.key.path != first.key.path + 1 ||
          second.key.coarse_cell != first.key.coarse_cell)
        continue;
      const int place = place_of_midpoint(first, second);
      Corners parent = first.corners(n_);
      parent.points[place] = second.points[place];
      if (cell_size(coarse_.shape, parent) > largest) continue;
      candidates.emplace_back(i, first.names[place]);
      spare_vertex[i] = place;
      spare_vertex[i + 1] =
          static_cast<int>(std::find(second.names.begin(), second.names.end(), first.names[place]) -
                           second.names.begin());
    }
    std::unordered_map<Name, std::size_t> index_of;
    std::vector<Claim> claims;  // `most` is 1 for a vertex that some cell needs
    for (std::size_t i = 0; i < leaves_.size(); ++i)
      for (int v = 0; v < n_; ++v) {
        const auto [entry, is_new] = index_of.try_emplace(leaves_[i].names[v], claims.size());
        if (is_new) claims.push_back({leaves_[i].names[v], 0, 0});
        if (v != spare_vertex[i]) claims[entry->second].most = 1;
      }
    if (mpi::size() > 1) compare_claims(claims);
    std::vector<std::size_t> firsts;
    for (const auto& [first, midpoint] : candidates)
      if (claims[index_of[midpoint]].most == 0) firsts.push_back(first);
    return firsts;
  }

  /// Turns a leaf into the parent of itself and the next.
  void unite(std::size_t index, CellRows& rows) {
    Leaf& leaf = leaves_[index];
    const Leaf& sibling = leaves_[index + 1];
    const int place = place_of_midpoint(leaf, sibling);
    const int width = rows.layout.width();
    double* const row = &rows.values[width * index];
    const double* const other = row + width;
    const Vector own(row, row + width);
    const double share = share_of_cut(leaf.names[place]);
    for (int k = 0; k < width; ++k) row[k] = share * own[k] + (1 - share) * other[k];
    row[width - 1] = std::min(own[width - 1], other[width - 1]);
    for (const int start : rows.layout.nodal_starts())
      for (int v = 0; v < n_; ++v) row[start + v] = v == place ? other[start + v] : own[start + v];
    leaf.key.path /= 2;
    leaf.names[place] = sibling.names[place];
    leaf.points[place] = sibling.points[place];
    leaf.supports[place] = sibling.supports[place];
  }

  /// Where an edge is cut. Exact halves would make a lattice of each coarse triangle, whose rows
  /// steer cracks. Tetrahedra have no such rows, and less quality to spare. The opposite sides
  /// of a periodic cell have to be cut alike.
  double share_of_cut(Name midpoint) const {
    return n_ == 3 && !coarse_.is_periodic()
               ? 0.5 + 0.17 * (static_cast<double>(midpoint % 1025) / 512 - 1)
               : 0.5;
  }

  /// Lengths count to six digits, and names break ties, so that rounding decides nothing. In a
  /// periodic cell the direction does first, which opposite sides have in common.
  std::array<int, 2> longest_edge(const Leaf& leaf) const {
    const auto measure = [&](const std::array<int, 2>& edge) {
      const Point along = leaf.points[edge[0]] - leaf.points[edge[1]];
      int exponent = 0;
      const double mantissa = std::frexp(0.987654321 * norm(along), &exponent);
      return std::tuple(
          exponent, std::floor(1e6 * mantissa),
          coarse_.is_periodic() ? std::floor(1e4 * std::abs(dot(unit(along), oblique))) : 0,
          name_of_midpoint(leaf.names[edge[0]], leaf.names[edge[1]]));
    };
    return *std::max_element(shape_.edges.begin(), shape_.edges.end(),
                             [&](const auto& a, const auto& b) { return measure(a) < measure(b); });
  }

  /// The first child takes the leaf's place, and the second goes to the end.
  void bisect(std::size_t index, CellRows& rows, HalvedEdges& halved) {
    const Leaf parent = leaves_[index];
    if (parent.key.path >> 63U != 0)
      throw Error("a cell has been halved 63 times. Start from a finer mesh.");
    auto [a, b] = longest_edge(parent);
    if (parent.names[a] > parent.names[b]) std::swap(a, b);
    halved.add(parent.names[a], parent.names[b]);
    const double share = share_of_cut(name_of_midpoint(parent.names[a], parent.names[b]));
    const std::size_t width = rows.layout.width();
    const std::array children = {index, leaves_.size()};
    leaves_.push_back(parent);
    rows.values.resize(width * leaves_.size());
    std::copy_n(rows.values.data() + width * index, width,
                rows.values.data() + width * children[1]);
    for (const int child : {0, 1}) {
      Leaf& leaf = leaves_[children[child]];
      const int moved = child == 0 ? b : a;
      leaf.key.path = 2 * parent.key.path + child;
      leaf.names[moved] = name_of_midpoint(parent.names[a], parent.names[b]);
      leaf.points[moved] = parent.points[a] + share * (parent.points[b] - parent.points[a]);
      leaf.supports[moved] = parent.supports[a] | parent.supports[b];
      for (const int start : rows.layout.nodal_starts()) {
        double* const values = &rows.values[width * children[child] + start];
        values[moved] = values[a] + share * (values[b] - values[a]);
      }
    }
  }

  /// Sorts the leaves, and gives each rank an equal range of them. Siblings stay together.
  void rebalance(CellRows& rows) {
    const int n = static_cast<int>(leaves_.size());
    std::vector<std::pair<CellKey, int>> order(n);
    for (int i = 0; i < n; ++i) order[i] = {leaves_[i].position(), i};
    std::sort(order.begin(), order.end());
    const Partition cells(n, {});
    const std::ptrdiff_t width = rows.layout.width();
    std::vector<std::vector<Leaf>> leaves(mpi::size());
    std::vector<Vector> values(mpi::size());
    for (int i = 0; i < n; ++i) {
      const std::uint64_t path = leaves_[order[i].second].key.path;
      const int rank =
          rank_of(cells.global(i) - (path > 1 && path % 2 == 1 ? 1 : 0), cells.n_global());
      const auto row = rows.values.begin() + width * order[i].second;
      leaves[rank].push_back(leaves_[order[i].second]);
      values[rank].insert(values[rank].end(), row, row + width);
    }
    leaves_.clear();
    rows.values.clear();
    for (const std::vector<Leaf>& list : mpi::exchange(leaves))
      leaves_.insert(leaves_.end(), list.begin(), list.end());
    for (const Vector& list : mpi::exchange(values))
      rows.values.insert(rows.values.end(), list.begin(), list.end());
  }

  /// A vertex belongs to the lowest rank that has a cell at it.
  void number_vertices(OwnedCells& owned) const {
    const int here = mpi::rank();
    std::unordered_map<Name, int> index_of(leaves_.size());
    std::vector<Claim> claims;
    std::vector<Point> points;
    for (const Leaf& leaf : leaves_)
      for (int v = 0; v < n_; ++v) {
        const auto [entry, is_new] = index_of.try_emplace(leaf.names[v], claims.size());
        owned.vertices.push_back(entry->second);
        if (!is_new) continue;
        claims.push_back({leaf.names[v], here, here});
        points.push_back(leaf.points[v]);
      }
    if (mpi::size() > 1) compare_claims(claims);
    const Partition nodes(static_cast<int>(std::count_if(claims.begin(), claims.end(),
                                                         [&](auto& c) { return c.least == here; })),
                          {});
    for (std::size_t i = 0; i < claims.size(); ++i) {
      const bool is_mine = claims[i].least == here;
      claims[i].most = is_mine ? nodes.global(static_cast<int>(owned.positions.size())) : -1;
      if (is_mine) owned.positions.push_back(points[i]);
    }
    if (mpi::size() > 1) compare_claims(claims);
    for (GlobalIndex& vertex : owned.vertices) vertex = claims[vertex].most;
    owned.nodes = owned.vertices;
  }

  void match_faces(OwnedCells& owned) const {
    const Partition cells(static_cast<int>(leaves_.size()), {});
    // A side is cell * n_ + face. Most meet their partner soon, so the table of those that wait
    // stays in the cache.
    const int n_sides = static_cast<int>(leaves_.size()) * n_;
    std::vector<GlobalIndex> neighbours(n_sides, -1);  // which stays, so that a face is listed once
    std::unordered_map<Name, int> waiting;
    for (int side = 0; side < n_sides; ++side) {
      Name name = 0;
      for (const int v : shape_.faces[side % n_]) name += leaves_[side / n_].names[v];
      const auto [entry, is_new] = waiting.try_emplace(name, side);
      if (is_new) continue;
      neighbours[entry->second] = cells.global(side / n_);
      waiting.erase(entry);
    }
    std::vector<Claim> claims;
    std::vector<int> unmatched;
    for (const auto& [name, side] : waiting) {
      claims.push_back({name, cells.global(side / n_), cells.global(side / n_)});
      unmatched.push_back(side);
    }
    compare_claims(claims);
    for (std::size_t i = 0; i < claims.size(); ++i)
      neighbours[unmatched[i]] = claims[i].least + claims[i].most - cells.global(unmatched[i] / n_);
    for (int side = 0; side < n_sides; ++side) {
      const GlobalIndex cell = cells.global(side / n_);
      if (neighbours[side] == cell)
        owned.topology[side / n_].boundary_faces |= 1 << side % n_;
      else if (neighbours[side] >= 0)
        owned.faces.push_back({cell, side % n_, {neighbours[side]}, 1});
    }
  }

  const CoarseMesh& coarse_;
  const ShapeTraits& shape_;
  int n_;  ///< the vertices of a cell, and its faces
  std::vector<Leaf> leaves_;
};

}  // namespace

std::unique_ptr<Forest> make_bisection(const CoarseMesh& coarse) {
  return std::make_unique<Bisection>(coarse);
}

}  // namespace fissura
