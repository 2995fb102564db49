#include "fissura/linear/multigrid.h"

#include <optional>

#include "fissura/base/machine.h"
#include "fissura/linear/block_line.h"
#include "fissura/linear/galerkin_product.h"
#include "fissura/linear/gauss_seidel.h"

namespace fissura {
namespace {

using Floats = std::vector<float>;

/// The owned entries, times a factor, to their places in single precision.
template <int block>
void to_floats(const Vector& values, double factor, int n, Floats& rounded) {
  constexpr std::ptrdiff_t room = room_for<float>(block);
  rounded.resize(room * n);
#pragma omp parallel for
  for (std::ptrdiff_t entity = 0; entity < n; ++entity)
    for (int i = 0; i < block; ++i)
      rounded[room * entity + i] = static_cast<float>(factor * values[block * entity + i]);
}

template <int block>
void from_floats(const Floats& rounded, double factor, int n, Vector& values) {
#pragma omp parallel for
  for (std::ptrdiff_t entity = 0; entity < n; ++entity)
    for (int i = 0; i < block; ++i)
      values[block * entity + i] = factor * rounded[room_for<float>(block) * entity + i];
}

template <int block, int n_modes = n_rigid_body_modes(block)>
class Multigrid : public Preconditioner {
 public:
  Multigrid(const SparseMatrix& matrix, const LevelModes<block, n_modes>& modes,
            MakeCoarseLevels make_coarse_levels)
      : matrix_(matrix), modes_(modes), make_coarse_levels_(make_coarse_levels) {}

  /// From scratch, since the aggregates have to follow the crack.
  void update() override {
    if (!smoother_) smoother_.emplace(matrix_);
    if (coarse_) {
      coarse_.reset();
      // The new levels have other sizes, and would leave the old ones' pages in the heap unused.
      release_free_memory_if_large(matrix_.partition.n_owned());
    }
    coarse_ = std::make_unique<Coarse>(matrix_, modes_);
    if (coarse_->matrix.partition.n_global() == 0) return;  // the smoother can do it alone
    // The libraries make a level on one thread, and in three times as long.
    constexpr GlobalIndex least_aggregates = 300;  // of a rank
    const GlobalIndex n_aggregates = coarse_->matrix.partition.n_global();
    if (n_aggregates > least_aggregates * mpi::size() &&
        2 * n_aggregates < matrix_.partition.n_global())
      coarse_->levels = std::make_unique<Multigrid<n_modes, n_modes>>(
          coarse_->matrix, coarse_->prolongation.modes_of_aggregates(), make_coarse_levels_);
    else
      coarse_->levels = make_coarse_levels_(coarse_->matrix, coarse_->prolongation.coarse_modes);
    coarse_->levels->update();
    name_ = coarse_->levels->name();
  }

  void follow_changes() override {
    if (smoother_)
      smoother_->follow_changes();
    else
      smoother_.emplace(matrix_);
  }

  void apply(const Vector& rhs, Vector& solution) override {
    residual_.resize(matrix_.n_rows());
    smoother_->forward(rhs.data(), solution.data(), residual_.data());
    if (coarse_->levels) {
      coarse_->prolongation.restrict_to(residual_.data(), coarse_->rhs.data());
      coarse_->levels->apply(coarse_->rhs, coarse_->solution);
      coarse_->prolongation.add_to(coarse_->solution.data(), solution.data());
    }
    smoother_->backward(rhs.data(), solution.data(), residual_.data());
  }

  void apply_roughly(const Vector& rhs, double size, Vector& solution) override {
    if constexpr (n_modes < 6) {
      apply(rhs, solution);  // smaller blocks would not fill a register
    } else {
      const int n = matrix_.partition.n_owned();
      auto& [b, x, remainder] = rough_;
      to_floats<block>(rhs, 1 / size, n, b);
      x.resize(b.size());
      remainder.resize(b.size());
      smoother_->forward(b.data(), x.data(), remainder.data());
      if (coarse_->levels) coarse_->correct_roughly(remainder, x);
      smoother_->backward(b.data(), x.data(), remainder.data());
      from_floats<block>(x, size, n, solution);
    }
  }

  bool multiply_roughly(const Vector& x, Vector& y) override {
    smoother_->multiply(x, y);
    return true;
  }

  std::string name() const override { return name_; }

 private:
  struct Coarse {
    Coarse(const SparseMatrix& fine, const LevelModes<block, n_modes>& modes)
        : prolongation(fine, modes),
          matrix(galerkin_product(fine, prolongation)),
          rhs(matrix.n_rows()),
          solution(matrix.n_rows()) {}

    void correct_roughly(const Floats& residual, Floats& fine) {
      const int n = matrix.partition.n_owned();
      rough.resize(room_for<float>(n_modes) * n);
      prolongation.restrict_to(residual.data(), rough.data());
      from_floats<n_modes>(rough, 1, n, rhs);
      levels->apply_roughly(rhs, 1, solution);
      to_floats<n_modes>(solution, 1, n, rough);
      prolongation.add_to(rough.data(), fine.data());
    }

    Prolongation<block, n_modes> prolongation;
    SparseMatrix matrix;
    Vector rhs;
    Vector solution;
    Floats rough;
    std::unique_ptr<Preconditioner> levels;
  };

  const SparseMatrix& matrix_;
  LevelModes<block, n_modes> modes_;
  MakeCoarseLevels make_coarse_levels_;
  std::optional<GaussSeidel<block>> smoother_;
  Vector residual_;
  std::array<Floats, 3> rough_;
  std::unique_ptr<Coarse> coarse_;
  std::string name_ = "Gauss-Seidel";
};

}  // namespace

std::unique_ptr<Preconditioner> make_multigrid(const SparseMatrix& matrix,
                                               const std::vector<Point>& positions,
                                               MakeCoarseLevels make_coarse_levels) {
  return with_block(matrix.block, [&](auto block) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<Multigrid<block()>>(
        matrix, LevelModes<block(), n_rigid_body_modes(block())>{positions}, make_coarse_levels);
  });
}

}  // namespace fissura
