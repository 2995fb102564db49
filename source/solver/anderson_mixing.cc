#include "fissura/solver/anderson_mixing.h"

#include <algorithm>
#include <cmath>

namespace fissura {

AndersonMixing::AndersonMixing(int n, int n_follower)
    : n_(n), update_(n), image_(n), follower_(n_follower), follower_change_(n_follower) {
  for (int k = 0; k < depth; ++k) {
    update_differences_[k].resize(n);
    image_differences_[k].resize(n);
    follower_differences_[k].resize(n_follower);
  }
}

double AndersonMixing::record(const Vector& x, const Vector& image) {
  newest_ = size_ == 0 ? 0 : (newest_ + 1) % depth;
  size_ = has_last_ ? std::min(size_ + 1, depth) : 0;
  has_last_ = true;
  float* const newest_update = update_differences_[newest_].data();
  float* const newest_image = image_differences_[newest_].data();
  std::array<double, 2 * depth + 1> sums{};
  sums.back() = Indices(n_).sum_of([&, newest_update, newest_image](int i, int /*k*/) {
    const double update = image[i] - x[i];
    newest_update[i] = static_cast<float>(update - update_[i]);
    newest_image[i] = static_cast<float>(image[i] - image_[i]);
    update_[i] = update;
    image_[i] = image[i];
    return update * update;
  });
  for (int k = 0; k < size_; ++k) {
    const auto [product, projection] =
        Indices(n_).sums_of<2>([newest_update, update = update_.data(),
                                others = update_differences_[k].data()](int i, int /*k*/) {
          const double other = others[i];
          return std::array{other * newest_update[i], other * update[i]};
        });
    sums[k] = product;
    sums[depth + k] = projection;
  }
  mpi::sum_in_place(sums.data(), sums.size());
  for (int k = 0; k < size_; ++k) {
    gram_[k][newest_] = gram_[newest_][k] = sums[k];
    projections_[k] = sums[depth + k];
  }
  squared_update_ = sums.back();
  return std::sqrt(squared_update_);
}

void AndersonMixing::record_follower(const Vector& values) {
  const int n = static_cast<int>(follower_.size());
  float* const newest = follower_differences_[newest_].data();
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) {
    newest[i] = static_cast<float>(values[i] - follower_[i]);
    follower_[i] = values[i];
  }
}

const Vector& AndersonMixing::mixed_follower() {
  const Small weights = least_squares();
  const int n = static_cast<int>(follower_.size());
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) {
    double value = 0;
    for (int k = 0; k < depth; ++k) value -= weights[k] * follower_differences_[k][i];
    follower_change_[i] = value;
  }
  return follower_change_;
}

const Vector& AndersonMixing::continued_follower(double share) {
  const int n = static_cast<int>(follower_.size());
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) follower_change_[i] = share * follower_differences_[newest_][i];
  return follower_change_;
}

AndersonMixing::Small AndersonMixing::least_squares() const {
  std::array<Small, depth> a = gram_;
  Small weights = projections_;
  for (int k = 0; k < size_; ++k)
    a[k][k] = a[k][k] * (1 + 1e-6) + 1e-300;  // the differences are nearly dependent
  for (int p = 0; p < size_; ++p)
    for (int i = 0; i < size_; ++i) {
      if (i == p) continue;
      const double factor = a[i][p] / a[p][p];
      for (int j = p; j < size_; ++j) a[i][j] -= factor * a[p][j];
      weights[i] -= factor * weights[p];
    }
  for (int k = 0; k < depth; ++k) weights[k] = k < size_ ? weights[k] / a[k][k] : 0;
  return weights;
}

double AndersonMixing::mix(const Vector& x, Vector& mixed) const {
  const Small weights = least_squares();
  const double along = Indices(n_).sum_of([&, weights](int i, int /*k*/) {
    double value = image_[i];
#pragma GCC unroll 5
    for (int k = 0; k < depth; ++k) value -= weights[k] * image_differences_[k][i];
    mixed[i] = value;
    return (value - x[i]) * update_[i];
  });
  return mpi::sum(along) / squared_update_;
}

}  // namespace fissura
