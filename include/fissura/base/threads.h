// How many OpenMP threads a rank takes, and how it shares the cores with the BLAS and with other
// programs.
#pragma once

namespace fissura {

/// Collective. Sets and returns the threads of this rank; 0 shares the node's cores among its
/// ranks, and lets follow_free_cores() leave some of them idle.
int use_threads(int requested);

/// The threads that a loop may get at any time, and so the parts in which to lay out its data.
int most_threads();

/// Call it often. Every loop ends in a barrier, at which all wait for a thread that has to share
/// its core. So while other programs keep cores busy, loops get fewer threads.
void follow_free_cores();

/// While it lives, the BLAS has the threads and OpenMP has none: CHOLMOD would start four, whatever
/// the cores. An OpenBLAS that is built on OpenMP hangs unless it gets all that it asks for.
class BlasThreads {
 public:
  explicit BlasThreads(int threads);
  ~BlasThreads();
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;

 private:
  int own_threads_;
  int levels_;
};

/// Lets OpenBLAS, if that is the BLAS, use this many threads of its own.
void set_blas_threads(int threads);

}  // namespace fissura
