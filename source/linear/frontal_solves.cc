#include "fissura/linear/frontal_solves.h"

#include "fissura/base/instructions.h"
#include "fissura/base/meter.h"
#include "fissura/base/subnormals.h"
#include "fissura/linear/substitution.h"

namespace fissura {
namespace {

/// Numbers after each thread's copy. The rows that fill up a strip stand in their middle, a cache
/// line away from the next thread.
constexpr int spare = 32;

}  // namespace

FrontalSolves::FrontalSolves(const EliminationTree& tree, int block, int n_threads)
    : tree_(tree),
      block_(block),
      n_threads_(n_threads),
      shares_(n_threads + 1),
      panels_(tree.fronts.size()) {
  const std::vector<int> thread = share_among_threads(tree.fronts, n_threads);
  std::vector<int> shared_index(tree.n_places, -1);
  for (std::size_t f = 0; f < thread.size(); ++f)
    for (int i = 0; thread[f] < 0 && i < tree.fronts[f].n_pivots; ++i) {
      shared_index[tree.fronts[f].rows[i]] = static_cast<int>(shared_places_.size());
      shared_places_.push_back(tree.fronts[f].rows[i]);
    }
  x_.resize(copy_start(n_threads));
  for (int f = 0; f < static_cast<int>(thread.size()); ++f) {
    const Front& front = tree.fronts[f];
    const int m = static_cast<int>(front.rows.size());
    if (m == 0) continue;
    Share& share = thread[f] < 0 ? shares_.back() : shares_[thread[f]];
    const int n_strips = dense::n_packs(m);
    const std::size_t begin = share.steps.empty() ? 0 : share.steps.back().panel_end;
    share.steps.push_back({f, n_strips, front.n_pivots, share.places.size(), begin,
                           begin + dense::factor_size(n_strips, front.n_pivots)});
    for (int i = 0; i < m; i += run()) {
      const int shared = thread[f] < 0 ? -1 : shared_index[front.rows[i]];
      share.places.push_back(shared < 0 ? front.rows[i] : copy_start(thread[f]) + shared);
    }
    share.places.insert(share.places.end(), (dense::padded(m) - m) / run(),
                        copy_start(std::max(thread[f], 0) + 1) - spare / 2);
    share.column.resize(std::max<std::size_t>(share.column.size(), n_strips));
  }
  for (Share& share : shares_) {
    share.panels.resize(share.steps.empty() ? 0 : share.steps.back().panel_end);
    for (const Step& step : share.steps) panels_[step.front] = &share.panels[step.panel_begin];
  }
  choose_steps([](int /*front*/) { return true; });
}

int FrontalSolves::copy_start(int thread) const {
  return tree_.n_places + thread * (static_cast<int>(shared_places_.size()) + spare);
}

template <typename Test>
void FrontalSolves::choose_steps(const Test& is_due) {
  due_bytes_ = 0;
  for (Share& share : shares_) {
    share.due.clear();
    for (const Step& step : share.steps) {
      if (!is_due(step.front)) continue;
      share.due.push_back(step);
      due_bytes_ += static_cast<double>(sizeof(dense::Pack) * (step.panel_end - step.panel_begin));
    }
  }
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
    for (const Step& step : share.due) {
      if (step.front == interface) sum_interface();
      substitution.forward(step.n_strips, step.k, &share.places[step.places_begin],
                           &share.panels[step.panel_begin]);
    }
  });
}

void FrontalSolves::backward(Share& share) {
  substitute(share, [&](const auto substitution) {
    for (auto step = share.due.rbegin(); step != share.due.rend(); ++step)
      substitution.backward(step->n_strips, step->k, &share.places[step->places_begin],
                            share.panels.data() + step->panel_end);
  });
}

void FrontalSolves::sum_interface() {
  if (const int n = tree_.fronts.back().n_pivots; n > 0)
    MPI_Allreduce(MPI_IN_PLACE, &x_[tree_.n_places - n], n, MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
}

void FrontalSolves::collect_shared() {
  for (int thread = 0; thread < n_threads_; ++thread) {
    int copy = copy_start(thread);
    for (const int place : shared_places_) x_[place] += x_[copy++];
  }
}

void FrontalSolves::hand_out_shared() {
  for (int thread = 0; thread < n_threads_; ++thread) {
    int copy = copy_start(thread);
    for (const int place : shared_places_) x_[copy++] = x_[place];
  }
}

Indices FrontalSolves::rows() const {
  return is_narrow_ ? Indices(narrow_rows_) : Indices(static_cast<int>(tree_.place_of_row.size()));
}

void FrontalSolves::solve(const Vector& rhs, Vector& solution) {
  const Meter meter(Kernel::substitution, 2 * due_bytes_);
  const std::vector<int>& place = tree_.place_of_row;
  const Indices rows = this->rows();
  // The interface and the threads' copies are sums.
  std::fill(x_.begin() + tree_.n_places - tree_.fronts.back().n_pivots, x_.end(), 0.0F);
#pragma omp parallel
  {
    [[maybe_unused]] const FlushSubnormals flush;
#pragma omp for
    for (int i = 0; i < rows.size(); ++i) x_[place[rows[i]]] = static_cast<float>(rhs[rows[i]]);
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) forward(shares_[thread]);
#pragma omp master
    {
      collect_shared();
      forward(shares_.back());
      backward(shares_.back());
      hand_out_shared();
    }
#pragma omp barrier
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) backward(shares_[thread]);
#pragma omp for nowait
    for (int i = 0; i < rows.size(); ++i) solution[rows[i]] = x_[place[rows[i]]];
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
  is_reached_ = fronts_above(entities);
  choose_steps([&](int front) { return is_reached_[front] != 0; });
  is_narrow_ = true;
  narrow_rows_.clear();
  for (const int entity : entities_of(is_reached_))
    for (int i = 0; i < block_; ++i) narrow_rows_.push_back(block_ * entity + i);
}

/// The other fronts have had no right-hand side, so their forward pass yields zero.
void FrontalSolves::widen(Vector& solution) {
  choose_steps([&](int front) { return is_reached_[front] == 0; });
  const Meter meter(Kernel::substitution, due_bytes_);
  const std::vector<int>& place = tree_.place_of_row;
  std::fill(x_.begin(), x_.end(), 0.0F);
  for (const int row : narrow_rows_) x_[place[row]] = static_cast<float>(solution[row]);
  sum_interface();
#pragma omp parallel
  {
    [[maybe_unused]] const FlushSubnormals flush;
#pragma omp single
    {
      backward(shares_.back());
      hand_out_shared();
    }
#pragma omp for
    for (int thread = 0; thread < n_threads_; ++thread) backward(shares_[thread]);
#pragma omp for nowait
    for (std::size_t row = 0; row < place.size(); ++row) solution[row] = x_[place[row]];
  }
  choose_steps([](int /*front*/) { return true; });
  is_narrow_ = false;
}

}  // namespace fissura
