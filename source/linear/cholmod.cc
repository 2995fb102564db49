#include <omp.h>

#include "fissura/base/threads.h"
#include "fissura/linear/cholmod_session.h"
#include "fissura/linear/preconditioner.h"

namespace fissura {
namespace {

/// The paper's direct solver: one triangle of the matrix, and the analysis kept.
class Cholmod : public Preconditioner {
 public:
  explicit Cholmod(const SparseMatrix& matrix)
      : pattern_(matrix.scalar_pattern()),
        view_(cholmod_view(pattern_.row_start, pattern_.columns, matrix.values.data())) {
    cholmod_common& common = session_.common;
    common.nmethods = 2;
    common.method[0].ordering = CHOLMOD_AMD;
    common.method[1].ordering = CHOLMOD_METIS;
    common.final_ll = 1;  // L D L' would accept an indefinite matrix
    common.supernodal_switch = 70;
    session_.analyze(view_);
  }
  ~Cholmod() override {
    for (cholmod_dense*& vector : work_) cholmod_free_dense(&vector, &session_.common);
  }

  void update() override {
    // Below about a tenth of a second, waking the BLAS's threads costs what they save.
    constexpr double flops_worth_threads = 1e9;
    const BlasThreads threads(session_.common.fl > flops_worth_threads ? omp_get_max_threads() : 1);
    cholmod_factorize(&view_, session_.factor, &session_.common);
    session_.check();
    if (session_.common.status == CHOLMOD_NOT_POSDEF) throw not_positive_definite();
  }

  void apply(const Vector& rhs, Vector& solution) override {
    const std::size_t n = view_.nrow;
    cholmod_dense b{
        n, 1, n, n, const_cast<double*>(rhs.data()), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    auto& [x, y, e] = work_;
    cholmod_solve2(CHOLMOD_A, session_.factor, &b, nullptr, &x, nullptr, &y, &e, &session_.common);
    session_.check();
    std::copy_n(static_cast<const double*>(x->x), n, solution.begin());
  }

  std::string name() const override { return "CHOLMOD"; }

 private:
  CholmodSession session_;
  ScalarPattern pattern_;
  cholmod_sparse view_;
  std::array<cholmod_dense*, 3> work_{};
};

}  // namespace

std::unique_ptr<Preconditioner> make_cholmod(const SparseMatrix& matrix) {
  return std::make_unique<Cholmod>(matrix);
}

}  // namespace fissura
