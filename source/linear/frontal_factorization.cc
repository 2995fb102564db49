#include "fissura/linear/frontal_factorization.h"

#include <omp.h>

#include <cmath>

#include "fissura/base/flags.h"
#include "fissura/base/meter.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"
#include "fissura/linear/tree_split.h"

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
        work_(tree_.fronts.size()),
        workspaces_(n_threads_ + 1) {
    for (const Front& front : tree_.fronts) {
      const int f = static_cast<int>(subtrees_.size());
      const double m = static_cast<double>(front.rows.size());
      const double k = front.n_pivots;
      costs_.push_back({k * (k * k / 3 + (m - k) * m), dense::operations_per_entry * m * m});
      Subtree& subtree = subtrees_.emplace_back(Subtree{f, front.n_pivots, n_rows(f)});
      for (const int child : front.children) {
        subtree.first = std::min(subtree.first, subtrees_[child].first);
        subtree.n_pivots += subtrees_[child].n_pivots;
        subtree.most_rows = std::max(subtree.most_rows, subtrees_[child].most_rows);
      }
    }
    place_complements();
  }

  bool update() override {
    const Meter meter(Kernel::factorization, find_stale_fronts());
    const int n_threads = std::min(n_threads_, omp_get_max_threads());
    const TreeSplit split = split_tree(tree_.fronts, work_, n_threads,
                                       [&](int f) { return gain_of_team(f, n_threads); });
    for (const TreeSplit::Subtree& subtree : split.subtrees)
      make_room(workspaces_[subtree.thread], subtrees_[subtree.root].most_rows, 1);
    for (const int f : split.above) make_room(workspaces_.back(), n_rows(f), n_threads);
    std::vector<std::atomic<int>> n_finished(split.above.size());
    bool is_definite = true;
#pragma omp parallel num_threads(n_threads) reduction(&& : is_definite)
    {
      [[maybe_unused]] const FlushSubnormals flush;
#pragma omp for
      for (int thread = 0; thread < n_threads; ++thread)
        for (const auto& [root, owner] : split.subtrees)
          for (int f = subtrees_[root].first; owner == thread && f <= root; ++f)
            is_definite &= factorize(f, workspaces_[thread], {});
      for (std::size_t i = 0; i < split.above.size(); ++i)
        is_definite &= factorize(split.above[i], workspaces_.back(),
                                 {omp_get_thread_num(), omp_get_num_threads(), &n_finished[i]});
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
  /// In floating-point operations.
  struct Cost {
    double elimination;
    double assembly;
  };
  /// Of a front and all below it, which stand just before it.
  struct Subtree {
    int first;
    int n_pivots;
    int most_rows;
  };

  int n_rows(int f) const { return static_cast<int>(tree_.fronts[f].rows.size()); }

  /// Returns the operations of their eliminations.
  double find_stale_fronts() {
    for_each_flagged(matrix_.changed.data(), matrix_.partition.n_owned(),
                     [&](int entity) { tree_.mark_path(entity, is_stale_); });
    is_stale_.back() = 1;  // some rank has a change, so all take part in the interface
    double operations = 0;
    for (int f = static_cast<int>(is_stale_.size()) - 1; f >= 0; --f) {
      if (!complements_[f].is_kept) is_stale_[f] = is_stale_[tree_.fronts[f].parent];
      operations += is_stale_[f] * costs_[f].elimination;
      work_[f] = is_stale_[f] * (costs_[f].elimination + costs_[f].assembly);
    }
    return operations;
  }

  /// A team passes the front's rows from core to core, which only a large one repays.
  double gain_of_team(int f, int n_threads) const {
    constexpr int large = 128;  // rows
    if (is_twig(f)) return 0;
    return n_rows(f) > large ? std::sqrt(n_threads) : 0.7;
  }

  /// The lowest levels of the tree have much of the complements' memory and little of the work. So
  /// a twig is redone as a whole, and only its top keeps one.
  bool is_twig(int f) const {
    constexpr int most_pivots = 128;
    return tree_.fronts[f].parent >= 0 && subtrees_[f].n_pivots <= most_pivots;
  }

  void place_complements() {
    std::size_t n_kept = 0;
    std::size_t n_passing = 0;
    for (const Front& front : tree_.fronts) {
      const bool is_kept = front.parent < 0 || !is_twig(front.parent);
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
                    std::is_same_v<Real, float> ? MPI_FLOAT : MPI_DOUBLE, MPI_SUM,
                    mpi::communicator);
    team.wait();
  }

  bool factorize(int f, Workspace& workspace, dense::Team team) {
    const int m = n_rows(f);
    if (is_stale_[f] == 0 || m == 0) return true;
    const Front& front = tree_.fronts[f];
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
  Vector work_;  ///< that each front needs now
  std::vector<Cost> costs_;
  std::vector<Subtree> subtrees_;
  std::vector<Complement> complements_;
  /// The complements that are kept, and then each thread's room for those of one twig.
  std::unique_ptr<Pack[]> packs_;
  std::size_t passing_start_ = 0;
  std::size_t passing_size_ = 0;
  std::vector<Workspace> workspaces_;  ///< of each thread, and of all together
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
