#include "fissura/linear/frontal_factorization.h"

#include <omp.h>

#include <numeric>

#include "fissura/base/flags.h"
#include "fissura/base/meter.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"

namespace fissura {
namespace {

template <typename Real>
class FactorizationIn : public FrontalFactorization {
 public:
  FactorizationIn(const SparseMatrix& matrix, const EliminationTree& tree, FrontalSolves& solves)
      : matrix_(matrix),
        tree_(tree),
        n_threads_(most_threads()),
        solves_(solves),
        is_stale_(tree_.fronts.size(), 1),
        workspaces_(n_threads_ + 1) {
    for (const Front& front : tree_.fronts) {
      const double m = static_cast<double>(front.rows.size());
      const double k = front.n_pivots;
      operations_.push_back(k * (k * k / 3 + (m - k) * m));
    }
    plan_updates();
  }

  bool update() override {
    for_each_flagged(matrix_.changed.data(), matrix_.partition.n_owned(),
                     [&](int entity) { tree_.mark_path(entity, is_stale_); });
    is_stale_.back() = 1;  // some rank has a change, so all take part in the interface
    for (int f = static_cast<int>(is_stale_.size()) - 1; f >= 0; --f)
      if (!complements_[f].is_kept) is_stale_[f] = is_stale_[tree_.fronts[f].parent];
    const Meter meter(
        Kernel::factorization,
        std::inner_product(operations_.begin(), operations_.end(), is_stale_.begin(), 0.0));
    stale_subtrees_.clear();
    for (const auto& subtree : small_subtrees_)
      if (is_stale_[subtree.second] != 0) stale_subtrees_.push_back(subtree);
    const int n_stale = static_cast<int>(stale_subtrees_.size());
    for (std::atomic<int>& count : n_finished_) count.store(0, std::memory_order_relaxed);
    bool is_definite = true;
#pragma omp parallel num_threads(std::min(n_threads_, omp_get_max_threads())) reduction(&& : is_definite)
    {
      [[maybe_unused]] const FlushSubnormals flush;
      dense::Team team{omp_get_thread_num(), omp_get_num_threads()};
#pragma omp for schedule(dynamic)
      for (int i = 0; i < n_stale; ++i)
        for (int f = stale_subtrees_[i].first; f <= stale_subtrees_[i].second; ++f)
          is_definite &= factorize(f, workspaces_[team.member], {});
      for (std::size_t i = 0; i < large_fronts_.size(); ++i) {
        team.n_finished = &n_finished_[i];
        is_definite &= factorize(large_fronts_[i], workspaces_.back(), team);
      }
    }
    if (mpi::any(!is_definite)) return false;
    std::fill(is_stale_.begin(), is_stale_.end(), 0);
    return true;
  }

 private:
  using Pack = dense::PackOf<Real>;
  using Workspace = std::vector<Pack>;
  struct Complement {
    std::size_t start;
    bool is_kept;
  };

  /// Changes cluster, so in an update threads cannot keep to their subtrees. They take small
  /// subtrees as they come, and then do each large front together.
  void plan_updates() {
    constexpr std::size_t large = 128;  // rows; below, sharing costs more than it saves
    const int n = static_cast<int>(tree_.fronts.size());
    std::vector<char> is_large(n);
    std::vector<int> first_below(n);
    for (int f = 0; f < n; ++f) {
      const Front& front = tree_.fronts[f];
      first_below[f] = front.children.empty() ? f : first_below[front.children[0]];
      const bool is_above_large = std::any_of(front.children.begin(), front.children.end(),
                                              [&](int child) { return is_large[child] != 0; });
      is_large[f] = static_cast<char>(front.rows.size() > large || is_above_large || f == n - 1);
      const int m = static_cast<int>(front.rows.size());
      if (is_large[f] == 0) {
        for (int thread = 0; thread < n_threads_; ++thread) make_room(workspaces_[thread], m, 1);
        continue;
      }
      make_room(workspaces_.back(), m, n_threads_);
      if (m > 0) large_fronts_.push_back(f);
      for (const int child : front.children)
        if (is_large[child] == 0) small_subtrees_.emplace_back(first_below[child], child);
    }
    n_finished_ = std::vector<std::atomic<int>>(large_fronts_.size());
    stale_subtrees_.reserve(small_subtrees_.size());
    place_complements(is_large);
  }

  /// The lowest levels of the tree have much of the complements' memory and little of the work. So
  /// a twig is redone as a whole, and only its top keeps one.
  void place_complements(const std::vector<char>& is_large) {
    constexpr int twig = 128;  // pivots
    const int n = static_cast<int>(tree_.fronts.size());
    std::vector<int> pivots_below(n);
    for (int f = 0; f < n; ++f) {
      pivots_below[f] += tree_.fronts[f].n_pivots;
      if (tree_.fronts[f].parent >= 0) pivots_below[tree_.fronts[f].parent] += pivots_below[f];
    }
    std::size_t n_kept = 0;
    std::size_t n_passing = 0;
    for (const Front& front : tree_.fronts) {
      const bool is_kept =
          front.parent < 0 || is_large[front.parent] != 0 || pivots_below[front.parent] > twig;
      std::size_t& end = is_kept ? n_kept : n_passing;
      complements_.push_back({end, is_kept});
      end += dense::complement_size(dense::n_packs(static_cast<int>(front.rows.size())),
                                    front.n_pivots);
      passing_size_ = std::max(passing_size_, n_passing);
      if (is_kept) n_passing = 0;
    }
    passing_start_ = n_kept;
    // Left unset, so that the thread that first fills a page also fetches it.
    packs_.reset(new Pack[n_kept + n_threads_ * passing_size_]);
  }

  /// For a front, and each member's waste after it.
  static void make_room(Workspace& workspace, int m, int team_size) {
    const std::size_t size = dense::triangle_size(dense::n_packs(m)) + team_size * m;
    workspace.resize(std::max(workspace.size(), size));
  }

  Pack* complement_of(int f) {
    const auto [start, is_kept] = complements_[f];
    return packs_.get() + start +
           (is_kept ? 0 : passing_start_ + omp_get_thread_num() * passing_size_);
  }

  void assemble(const Front& front, dense::Team team, dense::RowRange range, Pack* triangle) {
    const int m = static_cast<int>(front.rows.size());
    const int size = dense::triangle_size(dense::n_packs(m));
    Real* const numbers = triangle->data();
    const int first = dense::place_in_front(range.first, 0);
    const int last = dense::place_in_front(range.last, 0);
    std::fill(numbers + first, numbers + last, Real(0));
    const double* const values = matrix_.values.data();
    for (const auto& [from, to] : front.entries)
      if (to >= first && to < last) numbers[to] = static_cast<Real>(values[from]);
    for (const int child : front.children)
      dense::extend_add(complement_of(child), tree_.fronts[child].n_pivots,
                        tree_.fronts[child].rows_in_parent, matrix_.block, range, triangle,
                        size + team.member * m);
    if (front.parent >= 0) return;
    team.wait();
    if (team.member == 0)
      MPI_Allreduce(MPI_IN_PLACE, numbers, size * dense::pack_size,
                    std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    team.wait();
  }

  bool factorize(int f, Workspace& workspace, dense::Team team) {
    if (is_stale_[f] == 0) return true;
    const Front& front = tree_.fronts[f];
    const int m = static_cast<int>(front.rows.size());
    const dense::RowRange range(m, front.n_pivots, team);
    assemble(front, team, range, workspace.data());
    return dense::eliminate(m, front.n_pivots, workspace.data(), team, range, solves_.panels_of(f),
                            complement_of(f));
  }

  const SparseMatrix& matrix_;
  const EliminationTree& tree_;
  int n_threads_;
  FrontalSolves& solves_;
  std::vector<char> is_stale_;
  std::vector<Complement> complements_;
  /// The complements that are kept, and then each thread's room for those of one twig.
  std::unique_ptr<Pack[]> packs_;
  std::size_t passing_start_ = 0;
  std::size_t passing_size_ = 0;
  Vector operations_;
  std::vector<Workspace> workspaces_;                ///< of each thread, and of all together
  std::vector<std::pair<int, int>> small_subtrees_;  ///< their first front and their root
  std::vector<std::pair<int, int>> stale_subtrees_;
  std::vector<int> large_fronts_;
  std::vector<std::atomic<int>> n_finished_;  ///< for each of these, see dense::Team
};

}  // namespace

std::unique_ptr<FrontalFactorization> make_frontal_factorization(Precision precision,
                                                                 const SparseMatrix& matrix,
                                                                 const EliminationTree& tree,
                                                                 FrontalSolves& solves) {
  if (precision == Precision::single)
    return std::make_unique<FactorizationIn<float>>(matrix, tree, solves);
  return std::make_unique<FactorizationIn<double>>(matrix, tree, solves);
}

}  // namespace fissura
