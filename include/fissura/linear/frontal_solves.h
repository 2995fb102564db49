// The triangular solves with a multifrontal factor. Each thread takes its own subtrees, and holds
// their panels in the order in which it reads them.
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
  dense::Pack* panels_of(int front) { return panels_[front]; }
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
    std::size_t places_begin;
    std::size_t panel_begin;
    std::size_t panel_end;
  };

  /// The fronts that one thread solves with. The last share holds the fronts above them all.
  struct Share {
    std::vector<Step> steps;
    std::vector<Step> due;  ///< those that a solve takes now
    std::vector<int> places;
    std::vector<dense::Pack> panels;
    std::vector<dense::Pack> column;
  };

  /// A thread adds to the unknowns above its subtrees in a copy of its own, which starts here.
  int copy_start(int thread) const;
  int run() const { return block_ == 2 ? 2 : 1; }

  template <typename Action>
  void substitute(Share& share, const Action& action);
  void forward(Share& share);
  void backward(Share& share);
  void sum_interface();
  void collect_shared();
  void hand_out_shared();

  std::vector<char> fronts_above(const std::vector<int>& entities) const;
  std::vector<int> entities_of(const std::vector<char>& fronts) const;
  template <typename Test>
  void choose_steps(const Test& is_due);

  const EliminationTree& tree_;
  int block_;
  int n_threads_;
  std::vector<Share> shares_;
  std::vector<dense::Pack*> panels_;
  std::vector<int> shared_places_;
  std::vector<float> x_;
  double due_bytes_ = 0;
  bool is_narrow_ = false;
  std::vector<char> is_reached_;  ///< for each front, while it is
  std::vector<int> narrow_rows_;
};

}  // namespace fissura
