#include "fissura/linear/frontal_cholesky.h"

#include <omp.h>

#include "fissura/base/instructions.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"
#include "fissura/linear/dense_front.h"
#include "fissura/linear/elimination_tree.h"

namespace fissura {
namespace {

/// Adds a child's packed Schur complement to a member's columns of a front. Rows come in runs of
/// `block`.
template <int block>
void extend_add(const double* __restrict complement, const std::vector<int>& rows,
                std::size_t stride, std::pair<int, int> columns, double* __restrict square) {
  const int n = static_cast<int>(rows.size());
  for (int j = 0; j < n && rows[j] < columns.second; ++j) {
    if (rows[j] < columns.first) {
      complement += n - j;
      continue;
    }
    double* const column = square + stride * rows[j];
    int i = j;
    for (; i % block != 0; ++i) column[rows[i]] += *complement++;
    for (; i < n; i += block, complement += block) {
      double* const run = column + rows[i];
      for (int r = 0; r < block; ++r) run[r] += complement[r];
    }
  }
}

class FrontalCholesky : public Preconditioner {
 public:
  FrontalCholesky(const SparseMatrix& matrix, EliminationTree tree)
      : matrix_(matrix),
        tree_(std::move(tree)),
        n_threads_(most_threads()),
        shares_(n_threads_ + 1),
        is_stale_(tree_.fronts.size(), 1),
        complements_(tree_.fronts.size()),
        panels_(tree_.fronts.size()),
        workspaces_(n_threads_ + 1) {
    const std::vector<int> thread = share_among_threads(tree_.fronts, n_threads_);
    // A thread adds to the unknowns above its subtrees in a copy of its own.
    std::vector<int> shared_index(tree_.n_places, -1);
    for (std::size_t f = 0; f < thread.size(); ++f)
      for (int i = 0; thread[f] < 0 && i < tree_.fronts[f].n_pivots; ++i) {
        shared_index[tree_.fronts[f].rows[i]] = static_cast<int>(shared_places_.size());
        shared_places_.push_back(tree_.fronts[f].rows[i]);
      }
    x_.resize(copy_start(n_threads_));
    for (int f = 0; f < static_cast<int>(thread.size()); ++f) {
      const Front& front = tree_.fronts[f];
      const int m = static_cast<int>(front.rows.size());
      const int k = front.n_pivots;
      if (m == 0) continue;
      Share& share = thread[f] < 0 ? shares_.back() : shares_[thread[f]];
      share.steps.push_back({f, m, k, front.rows[0], share.rows.size(), share.n_packs,
                             share.n_packs + dense::panel_size(dense::n_packs(m), k)});
      share.n_packs = share.steps.back().panel_end;
      for (int i = k; i < m; ++i) {
        const int shared = shared_index[front.rows[i]];
        share.rows.push_back(thread[f] >= 0 && shared >= 0 ? copy_start(thread[f]) + shared
                                                           : front.rows[i]);
      }
      share.largest = std::max(share.largest, m);
      complements_[f].resize(static_cast<std::size_t>(m - k) * (m - k + 1) / 2);
    }
    for (Share& share : shares_) {
      share.panels.resize(share.n_packs);
      share.column.resize(dense::n_packs(share.largest));
      share.sums.resize(share.largest);
      for (const Step& step : share.steps) panels_[step.front] = &share.panels[step.panel_begin];
    }
    plan_updates();
  }

  void update() override {
    for (std::size_t i = 0; i < matrix_.changed.size(); ++i)
      if (matrix_.changed[i] != 0)
        for (int f = tree_.front_of_entity[i]; f >= 0 && is_stale_[f] == 0;
             f = tree_.fronts[f].parent)
          is_stale_[f] = 1;
    is_stale_.back() = 1;  // some rank has a change, so all take part in the interface
    stale_subtrees_.clear();
    for (const auto& subtree : small_subtrees_)
      if (is_stale_[subtree.second] != 0) stale_subtrees_.push_back(subtree);
    const int n_stale = static_cast<int>(stale_subtrees_.size());
    bool is_definite = true;
#pragma omp parallel num_threads(std::min(n_threads_, omp_get_max_threads())) reduction(&& : is_definite)
    {
      [[maybe_unused]] const FlushSubnormals flush;
      const dense::Team team{omp_get_thread_num(), omp_get_num_threads()};
#pragma omp for schedule(dynamic)
      for (int i = 0; i < n_stale; ++i)
        for (int f = stale_subtrees_[i].first; f <= stale_subtrees_[i].second; ++f)
          is_definite &= factorize(f, workspaces_[team.member], {});
      for (const int f : large_fronts_) is_definite &= factorize(f, workspaces_.back(), team);
    }
    if (mpi::any(!is_definite)) throw not_positive_definite();
    std::fill(is_stale_.begin(), is_stale_.end(), 0);
  }

  void apply(const Vector& rhs, Vector& solution) override {
    const int n = matrix_.n_rows();
    std::fill(x_.end() - (copy_start(n_threads_) - tree_.n_places + tree_.fronts.back().n_pivots),
              x_.end(), 0.0F);
#pragma omp parallel
    {
      [[maybe_unused]] const FlushSubnormals flush;
#pragma omp for
      for (int i = 0; i < n; ++i) x_[tree_.place_of_row[i]] = static_cast<float>(rhs[i]);
#pragma omp for
      for (int thread = 0; thread < n_threads_; ++thread) forward(shares_[thread]);
#pragma omp master
      solve_shared();
#pragma omp barrier
#pragma omp for
      for (int thread = 0; thread < n_threads_; ++thread) backward(shares_[thread]);
#pragma omp for nowait
      for (int i = 0; i < n; ++i) solution[i] = x_[tree_.place_of_row[i]];
    }
  }

  std::string name() const override { return "frontal Cholesky"; }

 private:
  /// What a solve needs of a front.
  struct Step {
    int front;
    int m;
    int k;
    int first_pivot;
    std::size_t rows_begin;
    std::size_t panel_begin;
    std::size_t panel_end;
  };

  /// The fronts that one thread solves with. The last share holds the fronts above them all.
  struct Share {
    std::vector<Step> steps;
    std::vector<int> rows;
    std::vector<dense::Pack> panels;
    std::size_t n_packs = 0;
    int largest = 0;

    std::vector<dense::Pack> column;
    std::vector<dense::Pack> sums;
  };

  int copy_start(int thread) const {
    return tree_.n_places + thread * static_cast<int>(shared_places_.size());
  }
  bool is_interface(const Step& step) const {
    return step.front + 1 == static_cast<int>(tree_.fronts.size());
  }

  /// Changes cluster, so in an update threads cannot keep to their subtrees. They take small
  /// subtrees as they come, and then do each large front together.
  void plan_updates() {
    constexpr std::size_t large = 80;  // rows; below, a barrier costs more than sharing saves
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
        for (int thread = 0; thread < n_threads_; ++thread)
          workspaces_[thread].make_room(m, front.n_pivots, 1);
        continue;
      }
      workspaces_.back().make_room(m, front.n_pivots, n_threads_);
      if (m > 0) large_fronts_.push_back(f);
      for (const int child : front.children)
        if (is_large[child] == 0) small_subtrees_.emplace_back(first_below[child], child);
    }
    stale_subtrees_.reserve(small_subtrees_.size());
  }

  void assemble(const Front& front, dense::Team team, double* square) const {
    const std::size_t m = dense::padded(static_cast<int>(front.rows.size()));
    // Each member gets an equal area of the triangle.
    const auto first_column = [&](int member) {
      return static_cast<int>(m) - static_cast<int>(m * std::sqrt(1 - 1.0 * member / team.size));
    };
    const std::pair columns(first_column(team.member), first_column(team.member + 1));
    const bool is_whole = m <= 32 || front.parent < 0;
    if (is_whole) std::fill(square + m * columns.first, square + m * columns.second, 0.0);
    for (int j = columns.first; !is_whole && j < columns.second; ++j)
      std::fill(square + m * j + j - j % dense::pack_size, square + m * (j + 1), 0.0);
    for (const auto& [from, to] : front.entries)
      if (const std::size_t place = to; place >= m * columns.first && place < m * columns.second)
        square[to] = matrix_.values[from];
    const auto add_child = matrix_.block == 1   ? extend_add<1>
                           : matrix_.block == 2 ? extend_add<2>
                                                : extend_add<3>;
    for (const int child : front.children)
      add_child(complements_[child].data(), tree_.fronts[child].rows_in_parent, m, columns, square);
    team.wait();
    if (front.parent >= 0) return;
    if (team.member == 0) mpi::sum_in_place(square, m * m);
    team.wait();
  }

  bool factorize(int f, dense::Workspace& workspace, dense::Team team) {
    if (is_stale_[f] == 0) return true;
    const Front& front = tree_.fronts[f];
    assemble(front, team, workspace.square());
    return dense::eliminate(static_cast<int>(front.rows.size()), front.n_pivots, workspace, team,
                            panels_[f], complements_[f].data());
  }

  void forward(Share& share) {
    vectorised([&](auto bytes) { forward_with<bytes()>(share); });
  }
  void backward(Share& share) {
    vectorised([&](auto bytes) { backward_with<bytes()>(share); });
  }

  template <int bytes>
  void forward_with(Share& share) {
    const auto* const column = reinterpret_cast<const float*>(share.column.data());
    for (const Step& step : share.steps) {
      float* const pivots = &x_[step.first_pivot];
      if (is_interface(step))
        MPI_Allreduce(MPI_IN_PLACE, pivots, step.k, MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
      dense::forward<bytes>(step.m, step.k, &share.panels[step.panel_begin], pivots,
                            share.column.data());
      for (int i = 0; i < step.k; ++i) pivots[i] = column[i];
      const int* row = share.rows.data() + step.rows_begin;
      for (int i = step.k; i < step.m; ++i) x_[*row++] += column[i];
    }
  }

  template <int bytes>
  void backward_with(Share& share) {
    auto* const column = reinterpret_cast<float*>(share.column.data());
    for (auto step = share.steps.rbegin(); step != share.steps.rend(); ++step) {
      float* const pivots = &x_[step->first_pivot];
      share.column[dense::n_packs(step->m) - 1] = dense::Pack();
      for (int i = 0; i < step->k; ++i) column[i] = pivots[i];
      const int* row = share.rows.data() + step->rows_begin;
      for (int i = step->k; i < step->m; ++i) column[i] = x_[*row++];
      dense::backward<bytes>(step->m, step->k, share.panels.data() + step->panel_end,
                             share.column.data(), share.sums.data(), pivots);
    }
  }

  void solve_shared() {
    int copy = copy_start(0);
    for (int thread = 0; thread < n_threads_; ++thread)
      for (const int place : shared_places_) x_[place] += x_[copy++];
    forward(shares_.back());
    backward(shares_.back());
    copy = copy_start(0);
    for (int thread = 0; thread < n_threads_; ++thread)
      for (const int place : shared_places_) x_[copy++] = x_[place];
  }

  const SparseMatrix& matrix_;
  EliminationTree tree_;
  int n_threads_;
  std::vector<Share> shares_;
  std::vector<char> is_stale_;
  std::vector<Vector> complements_;
  std::vector<dense::Pack*> panels_;
  std::vector<dense::Workspace> workspaces_;         ///< of each thread, and of all together
  std::vector<std::pair<int, int>> small_subtrees_;  ///< their first front and their root
  std::vector<std::pair<int, int>> stale_subtrees_;
  std::vector<int> large_fronts_;
  std::vector<int> shared_places_;
  std::vector<float> x_;
};

}  // namespace

std::unique_ptr<Preconditioner> make_frontal_cholesky(const SparseMatrix& matrix,
                                                      Ordering ordering) {
  // Every rank holds and factorizes this front: 50 MB, and 5e9 operations for each update.
  constexpr int interface_limit = 2500;
  std::optional<EliminationTree> tree = make_elimination_tree(matrix, ordering, interface_limit);
  if (!tree) return nullptr;
  return std::make_unique<FrontalCholesky>(matrix, std::move(*tree));
}

}  // namespace fissura
