#include "fissura/linear/frontal_solves.h"

#include "fissura/base/instructions.h"
#include "fissura/base/meter.h"
#include "fissura/base/parallel.h"
#include "fissura/base/subnormals.h"
#include "fissura/linear/substitution.h"
#include "fissura/linear/tree_split.h"

namespace fissura {
namespace {

/// Numbers after each thread's copy. The rows that fill up a strip stand in their middle, a cache
/// line away from the next thread.
constexpr int spare = 32;

}  // namespace

FrontalSolves::FrontalSolves(const EliminationTree& tree, int block, int n_threads)
    : tree_(tree), block_(block), n_threads_(n_threads), panel_starts_{0} {
  for (const Front& front : tree.fronts)
    panel_starts_.push_back(
        panel_starts_.back() +
        dense::factor_size(dense::n_packs(static_cast<int>(front.rows.size())), front.n_pivots));
  grow(panels_, panel_starts_.back());
  whole_ = make_plan(std::vector<char>(tree.fronts.size(), 1));
}

FrontalSolves::Plan FrontalSolves::make_plan(std::vector<char> has_front) {
  const std::vector<Front>& fronts = tree_.fronts;
  const int n = static_cast<int>(fronts.size());
  Plan plan{std::move(has_front), std::vector<Share>(n_threads_ + 1), {}};
  Vector work(n);
  for (int f = 0; f < n; ++f)
    if (plan.has_front[f] != 0)
      work[f] = static_cast<double>(fronts[f].rows.size()) * (fronts[f].n_pivots + 8);
  const TreeSplit split = split_tree(fronts, work, n_threads_, [](int /*front*/) { return 1; });

  std::vector<int> threads(n, -1);
  for (const int f : split.above) threads[f] = n_threads_;
  for (const auto& [root, thread] : split.subtrees) threads[root] = thread;
  for (int f = n - 1; f >= 0; --f)
    if (threads[f] < 0) threads[f] = threads[fronts[f].parent];
  std::vector<int> shared_index(tree_.n_places, -1);
  for (const int f : split.above)
    for (int i = 0; i < fronts[f].n_pivots; ++i) {
      shared_index[fronts[f].rows[i]] = static_cast<int>(plan.shared_places.size());
      plan.shared_places.push_back(fronts[f].rows[i]);
    }
  x_.resize(std::max<std::size_t>(x_.size(), copy_start(plan, n_threads_)));
  for (int f = 0; f < n; ++f)
    if (work[f] > 0) add_step(f, threads[f], shared_index, plan);
  return plan;
}

void FrontalSolves::add_step(int f, int thread, const std::vector<int>& shared_index,
                             Plan& plan) const {
  const Front& front = tree_.fronts[f];
  const int m = static_cast<int>(front.rows.size());
  const bool is_above = thread == n_threads_;
  Share& share = plan.shares[thread];
  share.steps.push_back(
      {f, dense::n_packs(m), front.n_pivots, static_cast<int>(share.places.size())});
  for (int i = 0; i < m; i += run()) {
    const int shared = is_above ? -1 : shared_index[front.rows[i]];
    share.places.push_back(shared < 0 ? front.rows[i] : copy_start(plan, thread) + shared);
  }
  share.places.insert(share.places.end(), (dense::padded(m) - m) / run(),
                      copy_start(plan, is_above ? 1 : thread + 1) - spare / 2);
  share.column.resize(std::max<std::size_t>(share.column.size(), dense::n_packs(m)));
  plan.bytes +=
      static_cast<double>(sizeof(dense::Pack) * (panel_starts_[f + 1] - panel_starts_[f]));
}

int FrontalSolves::copy_start(const Plan& plan, int thread) const {
  return tree_.n_places + thread * (static_cast<int>(plan.shared_places.size()) + spare);
}

template <typename Action>
void FrontalSolves::substitute(Share& share, const Action& action) {
  const auto with_run = [&](auto length) {
    vectorised([&](auto bytes) {
      action(dense::Substitution<bytes(), decltype(length)::value>(x_.data(), share.column.data()));
    });
  };
  if (run() == 2) return with_run(std::integral_constant<int, 2>());
  with_run(std::integral_constant<int, 1>());
}

void FrontalSolves::forward(Share& share) {
  const int interface = static_cast<int>(tree_.fronts.size()) - 1;
  substitute(share, [&](const auto substitution) {
    for (const Step& step : share.steps) {
      if (step.front == interface) sum_interface();
      substitution.forward(step.n_strips, step.k, &share.places[step.places_begin],
                           panels_of(step.front));
    }
  });
}

void FrontalSolves::backward(Share& share, const char* is_done) {
  substitute(share, [&](const auto substitution) {
    for (auto step = share.steps.rbegin(); step != share.steps.rend(); ++step)
      if (is_done == nullptr || is_done[step->front] == 0)
        substitution.backward(step->n_strips, step->k, &share.places[step->places_begin],
                              panels_of(step->front + 1));
  });
}

void FrontalSolves::sum_interface() {
  if (const int n = tree_.fronts.back().n_pivots; n > 0)
    MPI_Allreduce(MPI_IN_PLACE, &x_[tree_.n_places - n], n, MPI_FLOAT, MPI_SUM, mpi::communicator);
}

void FrontalSolves::collect_shared(const Plan& plan) {
  for (int thread = 0; thread < n_threads_; ++thread) {
    int copy = copy_start(plan, thread);
    for (const int place : plan.shared_places) x_[place] += x_[copy++];
  }
}

void FrontalSolves::hand_out_shared(const Plan& plan) {
  for (int thread = 0; thread < n_threads_; ++thread) {
    int copy = copy_start(plan, thread);
    for (const int place : plan.shared_places) x_[copy++] = x_[place];
  }
}

Indices FrontalSolves::rows() const {
  return is_narrow_ ? Indices(narrow_rows_) : Indices(static_cast<int>(tree_.place_of_row.size()));
}

template <typename Action>
void FrontalSolves::for_each_row(Indices rows, const Action& action) const {
  const int* const place = tree_.place_of_row.data();
  with_block(block_, [&](auto block) {
#pragma omp for nowait
    for (int k = 0; k < rows.size(); k += block) {
      const std::ptrdiff_t row = rows[k];
      const std::ptrdiff_t first = place[row];
      for (int i = 0; i < block; ++i) action(row + i, first + i);
    }
  });
}

void FrontalSolves::copy_out(Vector& solution) const {
  for_each_row(rows(),
               [x = x_.data(), y = solution.data()](auto row, auto place) { y[row] = x[place]; });
}

void FrontalSolves::solve(const Vector& rhs, Vector& solution) {
  Plan& plan = is_narrow_ ? narrow_ : whole_;
  const Meter meter(Kernel::substitution, 2 * plan.bytes);
  // The interface and the threads' copies are sums.
  std::fill(x_.begin() + tree_.n_places - tree_.fronts.back().n_pivots, x_.end(), 0.0F);
#pragma omp parallel
  {
    [[maybe_unused]] const FlushSubnormals flush;
    for_each_row(rows(), [x = x_.data(), b = rhs.data()](auto row, auto place) {
      x[place] = static_cast<float>(b[row]);
    });
#pragma omp barrier
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) forward(plan.shares[thread]);
#pragma omp master
    {
      collect_shared(plan);
      forward(plan.shares.back());
      backward(plan.shares.back());
      hand_out_shared(plan);
    }
#pragma omp barrier
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) backward(plan.shares[thread]);
    copy_out(solution);
  }
}

std::vector<char> FrontalSolves::fronts_above(const std::vector<int>& entities) const {
  std::vector<char> marks(tree_.fronts.size());
  for (const int entity : entities) tree_.mark_path(entity, marks);
  marks.back() = 1;
  return marks;
}

std::vector<int> FrontalSolves::entities_of(const std::vector<char>& fronts) const {
  std::vector<int> entities;
  for (int entity = 0; entity < static_cast<int>(tree_.front_of_entity.size()); ++entity)
    if (fronts[tree_.front_of_entity[entity]] != 0) entities.push_back(entity);
  return entities;
}

std::vector<int> FrontalSolves::reach(const std::vector<int>& entities) const {
  return entities_of(fronts_above(entities));
}

void FrontalSolves::narrow(const std::vector<int>& entities) {
  is_narrow_ = true;
  std::vector<char> is_reached = fronts_above(entities);
  if (is_reached == narrow_.has_front) return;
  narrow_ = make_plan(std::move(is_reached));
  narrow_rows_.clear();
  for (const int entity : entities_of(narrow_.has_front))
    for (int i = 0; i < block_; ++i) narrow_rows_.push_back(block_ * entity + i);
}

/// The other fronts have had no right-hand side, so their forward pass yields zero.
void FrontalSolves::widen(Vector& solution) {
  const Meter meter(Kernel::substitution, whole_.bytes - narrow_.bytes);
  const char* const is_done = narrow_.has_front.data();
  const std::vector<int>& place = tree_.place_of_row;
  std::fill(x_.begin(), x_.end(), 0.0F);
  for (const int row : narrow_rows_) x_[place[row]] = static_cast<float>(solution[row]);
  sum_interface();
  is_narrow_ = false;
#pragma omp parallel
  {
    [[maybe_unused]] const FlushSubnormals flush;
#pragma omp single
    {
      backward(whole_.shares.back(), is_done);
      hand_out_shared(whole_);
    }
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) backward(whole_.shares[thread], is_done);
    copy_out(solution);
  }
}

}  // namespace fissura
