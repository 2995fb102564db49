// The triangular solves with a multifrontal factor. Each thread takes its own subtrees, whose
// panels stand in the order in which it reads them.
#pragma once

#include "fissura/base/indices.h"
#include "fissura/linear/dense_front.h"
#include "fissura/linear/elimination_tree.h"
#include "fissura/linear/focus.h"

namespace fissura {

class FrontalSolves : public Focus {
 public:
  /// Keeps the reference.
  FrontalSolves(const EliminationTree& tree, int block, int n_threads);

  /// For the factorization to fill.
  dense::Pack* panels_of(int front) { return panels_.data() + panel_starts_[front]; }
  /// Collective.
  void solve(const Vector& rhs, Vector& solution);
  /// Those that a solve reads and writes now.
  Indices rows() const;

  std::vector<int> reach(const std::vector<int>& entities) const override;
  void narrow(const std::vector<int>& entities) override;
  void widen(Vector& solution) override;

 private:
  /// What a solve needs of a front.
  struct Step {
    int front;
    int n_strips;
    int k;
    int places_begin;
  };

  /// The fronts that one thread solves with.
  struct Share {
    std::vector<Step> steps;
    std::vector<int> places;
    std::vector<dense::Pack> column;
  };

  /// How the threads solve with some of the fronts.
  struct Plan {
    std::vector<char> has_front;
    std::vector<Share> shares;  ///< the last holds the fronts above all others
    /// The unknowns above the threads' subtrees. Each thread adds to a copy of its own.
    std::vector<int> shared_places;
    double bytes = 0;
  };

  Plan make_plan(std::vector<char> has_front);
  void add_step(int f, int thread, const std::vector<int>& shared_index, Plan& plan) const;
  int copy_start(const Plan& plan, int thread) const;
  int run() const { return block_ == 2 ? 2 : 1; }

  template <typename Action>
  void substitute(Share& share, const Action& action);
  void forward(Share& share);
  /// Leaves out the fronts that `is_done` marks, if any.
  void backward(Share& share, const char* is_done = nullptr);
  /// Calls `action(row, place)` for this thread's share. An entity's places follow each other.
  template <typename Action>
  void for_each_row(Indices rows, const Action& action) const;
  void copy_out(Vector& solution) const;
  void sum_interface();
  void collect_shared(const Plan& plan);
  void hand_out_shared(const Plan& plan);

  std::vector<char> fronts_above(const std::vector<int>& entities) const;
  std::vector<int> entities_of(const std::vector<char>& fronts) const;

  const EliminationTree& tree_;
  int block_;
  int n_threads_;
  std::vector<std::size_t> panel_starts_;  ///< of each front, and the end of the last
  std::vector<dense::Pack> panels_;
  std::vector<float> x_;
  Plan whole_;
  Plan narrow_;
  bool is_narrow_ = false;
  std::vector<int> narrow_rows_;
};

}  // namespace fissura
