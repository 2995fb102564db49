#include "fissura/linear/elimination_tree.h"

#include <algorithm>
#include <limits>

#include "fissura/linear/cholmod_session.h"
#include "fissura/linear/dense_front.h"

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

void order_interior(const SparseMatrix& matrix, Ordering ordering, Order& order) {
  const Graph graph(matrix, order, order.n_interior);
  CholmodSession session;
  session.common.nmethods = 1;
  session.common.method[0].ordering =
      ordering == Ordering::minimum_degree ? CHOLMOD_AMD : CHOLMOD_METIS;
  session.common.supernodal = CHOLMOD_SIMPLICIAL;
  session.analyze(cholmod_view(graph.start, graph.rows));
  std::vector<int> new_place(order.n_interior);
  for (int k = 0; k < order.n_interior; ++k)
    new_place[static_cast<const int*>(session.factor->Perm)[k]] = k;
  for (int& place : order.place)
    if (place >= 0 && place < order.n_interior) place = new_place[place];
}

/// CHOLMOD's supernodes of the interior, as fronts.
std::vector<Front> interior_fronts(const SparseMatrix& matrix, const Order& order) {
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

int index_in(const Front& front, int place) {
  return static_cast<int>(std::lower_bound(front.rows.begin(), front.rows.end(), place) -
                          front.rows.begin());
}

/// Links parents and children, and returns the front that eliminates each place.
std::vector<int> link(std::vector<Front>& fronts) {
  std::vector<int> front_of_place;
  for (std::size_t f = 0; f < fronts.size(); ++f)
    front_of_place.insert(front_of_place.end(), fronts[f].n_pivots, static_cast<int>(f));
  const int root = static_cast<int>(fronts.size()) - 1;
  for (int f = 0; f < root; ++f) {
    Front& front = fronts[f];
    const int size = static_cast<int>(front.rows.size());
    front.parent = size > front.n_pivots ? front_of_place[front.rows[front.n_pivots]] : root;
    fronts[front.parent].children.push_back(f);
    for (int i = front.n_pivots; i < size; ++i)
      front.rows_in_parent.push_back(index_in(fronts[front.parent], front.rows[i]));
  }
  return front_of_place;
}

}  // namespace

std::optional<EliminationTree> make_elimination_tree(const SparseMatrix& matrix, Ordering ordering,
                                                     int interface_limit) {
  const int block = matrix.block;
  Order order = split_off_interface(matrix);
  if (block * order.n_interface > interface_limit) return {};

  EliminationTree tree;
  tree.n_places = block * (order.n_interior + order.n_interface);
  if (order.n_interior > 0) {
    order_interior(matrix, ordering, order);
    tree.fronts = interior_fronts(matrix, order);
  }
  Front& interface = tree.fronts.emplace_back();
  interface.n_pivots = block * order.n_interface;
  interface.rows.resize(interface.n_pivots);
  std::iota(interface.rows.begin(), interface.rows.end(), block * order.n_interior);

  const std::vector<int> front_of_place = link(tree.fronts);
  const auto place_of = [&](int unknown) {
    return block * order.place[unknown / block] + unknown % block;
  };
  const ScalarPattern pattern = matrix.scalar_pattern();
  for (int row = 0; row < matrix.n_rows(); ++row) {
    const int place = place_of(row);
    tree.place_of_row.push_back(place);
    if (row % block == 0) tree.front_of_entity.push_back(front_of_place[place]);
    Front& front = tree.fronts[front_of_place[place]];
    const int column_start =
        (place - front.rows[0]) * dense::padded(static_cast<int>(front.rows.size()));
    for (int k = pattern.row_start[row]; k < pattern.row_start[row + 1]; ++k)
      if (const int other = place_of(pattern.columns[k]); other >= place)
        front.entries.emplace_back(k, column_start + index_in(front, other));
  }
  return tree;
}

std::vector<int> share_among_threads(const std::vector<Front>& fronts, int n_threads) {
  const int root = static_cast<int>(fronts.size()) - 1;
  const auto work = [&](int f) {
    return static_cast<double>(fronts[f].rows.size()) * (fronts[f].n_pivots + 8);
  };
  std::vector<double> subtree_work(fronts.size());
  for (int f = 0; f < root; ++f) subtree_work[fronts[f].parent] += subtree_work[f] += work(f);

  // Splits the heaviest subtree again and again, and keeps the split that would finish first.
  std::vector<int> subtrees = fronts[root].children;
  std::vector<std::pair<int, int>> best;
  double best_time = std::numeric_limits<double>::infinity();
  double serial_work = 0;
  for (int split = 0; split < 16 * n_threads && !subtrees.empty(); ++split) {
    std::sort(subtrees.begin(), subtrees.end(),
              [&](int a, int b) { return subtree_work[a] > subtree_work[b]; });
    std::vector<double> load(n_threads);
    std::vector<std::pair<int, int>> assignment;
    for (const int f : subtrees) {
      const auto idlest = std::min_element(load.begin(), load.end());
      *idlest += subtree_work[f];
      assignment.emplace_back(f, static_cast<int>(idlest - load.begin()));
    }
    if (const double time = serial_work + *std::max_element(load.begin(), load.end());
        time < 0.99 * best_time) {
      best_time = time;
      best = assignment;
    }
    const int heaviest = subtrees.front();
    serial_work += work(heaviest);
    subtrees.erase(subtrees.begin());
    subtrees.insert(subtrees.end(), fronts[heaviest].children.begin(),
                    fronts[heaviest].children.end());
  }

  std::vector<int> thread(fronts.size(), -1);
  for (const auto& [f, owner] : best) thread[f] = owner;
  for (int f = root - 1; f >= 0; --f)
    if (thread[f] < 0) thread[f] = thread[fronts[f].parent];
  return thread;
}

}  // namespace fissura
