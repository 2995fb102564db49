#include "fissura/linear/elimination_tree.h"

#include <algorithm>
#include <utility>

#include "fissura/linear/cholmod_session.h"
#include "fissura/linear/dense_front.h"
#include "fissura/linear/dissection.h"

namespace fissura {
namespace {

template <typename Action>
void for_each_neighbour(const SparseMatrix& matrix, int entity, const Action& action) {
  for (int k = matrix.row_start[entity]; k < matrix.row_start[entity + 1]; ++k)
    action(matrix.columns[k]);
}

/// The entities in their order: this rank's interior, then the interface of all ranks.
/// The interior of another rank has the place -1.
struct Order {
  std::vector<int> place;
  int n_interior = 0;
  int n_interface = 0;
};

/// Of two coupled entities on different ranks, the lower rank's joins the interface.
Order split_off_interface(const SparseMatrix& matrix) {
  const Partition& partition = matrix.partition;
  std::vector<int> interface;
  for (int i = 0; i < partition.n_owned(); ++i) {
    bool is_interface = false;
    for_each_neighbour(matrix, i, [&](int j) {
      is_interface |= j >= partition.n_owned() && partition.global(j) > partition.global(i);
    });
    if (is_interface) interface.push_back(i);
  }
  const std::vector<int> counts = mpi::all_gather(std::vector{static_cast<int>(interface.size())});
  Order order{std::vector<int>(partition.n_local(), -1), partition.n_owned() - counts[mpi::rank()],
              std::accumulate(counts.begin(), counts.end(), 0)};
  int next = std::accumulate(counts.begin(), counts.begin() + mpi::rank(), 0);
  for (const int i : interface) order.place[i] = next++;
  partition.update_ghosts(order.place);
  next = 0;
  for (int i = 0; i < partition.n_local(); ++i) {
    if (order.place[i] >= 0)
      order.place[i] += order.n_interior;
    else if (i < partition.n_owned())
      order.place[i] = next++;
  }
  return order;
}

/// The upper triangle of the couplings among the first `n` places, by columns.
struct Graph {
  Graph(const SparseMatrix& matrix, const Order& order, int n) : start(n + 1) {
    const auto for_each_edge = [&](const auto& action) {
      for (int i = 0; i < matrix.partition.n_owned(); ++i)
        for_each_neighbour(matrix, i, [&](int j) {
          if (order.place[i] <= order.place[j] && order.place[j] < n)
            action(order.place[i], order.place[j]);
        });
    };
    for_each_edge([&](int /*row*/, int column) { ++start[column + 1]; });
    std::partial_sum(start.begin(), start.end(), start.begin());
    rows.resize(start.back());
    std::vector<int> next(start);
    for_each_edge([&](int row, int column) { rows[next[column]++] = row; });
  }
  std::vector<int> start;
  std::vector<int> rows;
};

void order_interior(const SparseMatrix& matrix, Order& order) {
  const Graph graph(matrix, order, order.n_interior);
  CholmodSession session;
  session.common.nmethods = 1;
  session.common.method[0].ordering = CHOLMOD_METIS;
  session.common.supernodal = CHOLMOD_SIMPLICIAL;
  session.analyze(cholmod_view(graph.start, graph.rows));
  std::vector<int> new_place(order.n_interior);
  for (int k = 0; k < order.n_interior; ++k)
    new_place[static_cast<const int*>(session.factor->Perm)[k]] = k;
  for (int& place : order.place)
    if (place >= 0 && place < order.n_interior) place = new_place[place];
}

/// Orders the interior by METIS, and takes CHOLMOD's supernodes as its fronts.
std::vector<Front> fronts_by_graph(const SparseMatrix& matrix, Order& order) {
  order_interior(matrix, order);
  const Graph graph(matrix, order, order.n_interior + order.n_interface);
  CholmodSession session;
  cholmod_common& common = session.common;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  for (std::size_t& entities : common.nrelax)
    entities = std::max<std::size_t>(1, 2 * entities / matrix.block);
  common.zrelax[0] = 0.5;
  session.analyze(cholmod_view(graph.start, graph.rows));

  const auto* const first_column = static_cast<const int*>(session.factor->super);
  const auto* const first_row = static_cast<const int*>(session.factor->pi);
  const auto* const rows = static_cast<const int*>(session.factor->s);
  std::vector<Front> fronts;
  for (std::size_t s = 0; s < session.factor->nsuper && first_column[s] < order.n_interior; ++s) {
    Front& front = fronts.emplace_back();
    front.n_pivots =
        matrix.block * (std::min(first_column[s + 1], order.n_interior) - first_column[s]);
    for (int k = first_row[s]; k < first_row[s + 1]; ++k)
      for (int i = 0; i < matrix.block; ++i) front.rows.push_back(matrix.block * rows[k] + i);
  }
  return fronts;
}

/// Orders the interior by straight cuts, and takes each part as a front.
std::vector<Front> fronts_by_cuts(const SparseMatrix& matrix, const std::vector<Point>& positions,
                                  Order& order) {
  std::vector<int> interior;
  for (int i = 0; i < matrix.partition.n_owned(); ++i)
    if (order.place[i] < order.n_interior) interior.push_back(i);
  const Dissection dissection = dissect(matrix, interior, positions);
  for (int k = 0; k < order.n_interior; ++k) order.place[dissection.order[k]] = k;

  const int n = static_cast<int>(dissection.parts.size());
  std::vector<Front> fronts(n);
  std::vector<int> last_front_with(order.n_interior + order.n_interface, -1);
  std::vector<std::vector<int>> inherited(n);
  std::vector<int> places;
  for (int f = 0, begin = 0; f < n; begin = dissection.parts[f++].end) {
    const auto [end, parent] = dissection.parts[f];
    places.clear();
    const auto add = [&, end = end](int place) {
      if (place >= end && std::exchange(last_front_with[place], f) != f) places.push_back(place);
    };
    for (const int place : std::exchange(inherited[f], {})) add(place);
    for (int k = begin; k < end; ++k)
      for_each_neighbour(matrix, dissection.order[k], [&](int j) { add(order.place[j]); });
    std::sort(places.begin(), places.end());
    if (parent >= 0)
      inherited[parent].insert(inherited[parent].end(), places.begin(), places.end());

    Front& front = fronts[f];
    front.parent = parent < 0 ? n : parent;
    front.n_pivots = matrix.block * (end - begin);
    front.rows.resize(front.n_pivots + matrix.block * places.size());
    auto row = front.rows.begin() + front.n_pivots;
    std::iota(front.rows.begin(), row, matrix.block * begin);
    for (const int place : places)
      for (int i = 0; i < matrix.block; ++i) *row++ = matrix.block * place + i;
  }
  return fronts;
}

/// Returns the front that eliminates each place. A front without a parent gets the first that needs
/// its complement.
std::vector<int> link(std::vector<Front>& fronts) {
  std::vector<int> front_of_place;
  for (std::size_t f = 0; f < fronts.size(); ++f)
    front_of_place.insert(front_of_place.end(), fronts[f].n_pivots, static_cast<int>(f));
  const int root = static_cast<int>(fronts.size()) - 1;
  for (int f = 0; f < root; ++f) {
    Front& front = fronts[f];
    const bool hands_on = static_cast<int>(front.rows.size()) > front.n_pivots;
    if (front.parent < 0)
      front.parent = hands_on ? front_of_place[front.rows[front.n_pivots]] : root;
    fronts[front.parent].children.push_back(f);
  }
  return front_of_place;
}

/// Finds where the matrix's entries and the children's rows stand in each front.
void place_entries(const SparseMatrix& matrix, const Order& order, EliminationTree& tree) {
  const int block = matrix.block;
  std::vector<int> entity_at(tree.n_places / block, -1);
  for (int entity = 0; entity < matrix.partition.n_owned(); ++entity)
    entity_at[order.place[entity]] = entity;
  std::vector<int> index(tree.n_places);
  std::vector<std::pair<int, int>> entries;
  for (Front& front : tree.fronts) {
    const int m = static_cast<int>(front.rows.size());
    for (int i = 0; i < m; ++i) index[front.rows[i]] = i;
    for (const int f : front.children) {
      Front& child = tree.fronts[f];
      child.rows_in_parent.assign(child.rows.begin() + child.n_pivots, child.rows.end());
      for (int& row : child.rows_in_parent) row = index[row];
    }
    entries.clear();
    for (int pivot = 0; pivot < front.n_pivots; ++pivot) {
      const int place = front.rows[pivot];
      const int entity = entity_at[place / block];
      if (entity < 0) continue;
      int value = matrix.first_value(entity) + place % block * matrix.row_length(entity);
      for_each_neighbour(matrix, entity, [&](int neighbour) {
        for (int j = 0; j < block; ++j, ++value)
          if (const int other = block * order.place[neighbour] + j; other >= place)
            entries.emplace_back(value, dense::place_in_front(index[other], pivot));
      });
    }
    front.entries = entries;
  }
}

}  // namespace

std::optional<EliminationTree> make_elimination_tree(const SparseMatrix& matrix,
                                                     const std::vector<Point>& positions,
                                                     int interface_limit) {
  const int block = matrix.block;
  Order order = split_off_interface(matrix);
  if (block * order.n_interface > interface_limit) return {};

  EliminationTree tree;
  tree.n_places = block * (order.n_interior + order.n_interface);
  // In a solid the factor costs far more than its order, and a flat cut has a rough separator.
  if (order.n_interior > 0)
    tree.fronts =
        block == 3 ? fronts_by_graph(matrix, order) : fronts_by_cuts(matrix, positions, order);
  Front& interface = tree.fronts.emplace_back();
  interface.n_pivots = block * order.n_interface;
  interface.rows.resize(interface.n_pivots);
  std::iota(interface.rows.begin(), interface.rows.end(), block * order.n_interior);

  const std::vector<int> front_of_place = link(tree.fronts);
  for (int entity = 0; entity < matrix.partition.n_owned(); ++entity) {
    tree.front_of_entity.push_back(front_of_place[block * order.place[entity]]);
    for (int i = 0; i < block; ++i) tree.place_of_row.push_back(block * order.place[entity] + i);
  }
  place_entries(matrix, order, tree);
  return tree;
}

}  // namespace fissura
