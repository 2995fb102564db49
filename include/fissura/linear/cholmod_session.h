// SuiteSparse's CHOLMOD, which orders every direct solve and factorizes for the plain method.
#pragma once

#include <cholmod.h>

#include <memory>
#include <vector>

#include "fissura/base/error.h"

namespace fissura {

/// CHOLMOD's workspace, with the one factor that it owns.
struct CholmodSession {
  CholmodSession() {
    cholmod_start(&common);
    common.print = 0;
  }
  ~CholmodSession() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }
  CholmodSession(const CholmodSession&) = delete;
  CholmodSession& operator=(const CholmodSession&) = delete;

  /// Orders the matrix, or takes the order given, and finds the pattern of its factor.
  void analyze(cholmod_sparse matrix, int* order = nullptr) {
    cholmod_free_factor(&factor, &common);
    factor = cholmod_analyze_p(&matrix, order, nullptr, 0, &common);
    check();
  }

  void check() const {
    if (common.status < CHOLMOD_OK)
      throw Error("the direct solver ran out of memory. Set 'Linear solver = trilinos amg'.");
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
};

/// Compressed rows of a symmetric matrix, or of its pattern, as CHOLMOD sees them. Nothing is
/// copied.
inline cholmod_sparse cholmod_view(const std::vector<int>& start, const std::vector<int>& columns,
                                   const double* values = nullptr) {
  cholmod_sparse view{};
  view.nrow = view.ncol = start.size() - 1;
  view.nzmax = columns.size();
  view.p = const_cast<int*>(start.data());
  view.i = const_cast<int*>(columns.data());
  view.x = const_cast<double*>(values);
  view.stype = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = values != nullptr ? CHOLMOD_REAL : CHOLMOD_PATTERN;
  view.dtype = CHOLMOD_DOUBLE;
  view.packed = 1;
  return view;
}

}  // namespace fissura
