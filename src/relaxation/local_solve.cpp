#include "relaxation/local_solve.hpp"

namespace acmg {

LocalSolve::LocalSolve(const Csr& local, Indices nodes, Indices place, bool symmetric,
                       ConstVector magnitude)
    : places_(local.scalar_rows()), work_(local.scalar_rows()) {
  const int size = local.block.height;
  for (Index k = 0; k < count_of(places_); ++k) {
    places_[k] = place[nodes[k / size]] + k % size * slice_lanes;
    work_[k] = magnitude.empty() ? 0 : magnitude[nodes[k / size] * size + k % size];
  }
  factors_ = std::make_shared<Factorization>(to_scalar(local), symmetric,
                                             magnitude.empty() ? magnitude : work_);
}

void LocalSolve::correct(const SlicedMatrix& a, SlicedVector& b, SlicedVector& x, bool subtract_ax,
                         double weight) {
  x.visit([&]<class Real>(Real* solution) {
    const std::size_t width = x.width();
    work_.resize(places_.size() * width);
    for (std::size_t v = 0; v < width; ++v) {
      for (Index k = 0; k < count_of(places_); ++k) {
        double sum = b.data<Real>()[places_[k] * width + v];
        if (subtract_ax)
          a.for_each_scaled_entry(places_[k], [&](Part, Index j, double entry) {
            sum -= entry * solution[j * width + v];
          });
        work_[k * width + v] = sum * power_of_two(a.exponents()[places_[k]]);
      }
    }
    transposed_ ? factors_->apply_transposed(work_, work_) : factors_->apply(work_, work_);
    for (std::size_t v = 0; v < width; ++v) {
      for (Index k = 0; k < count_of(places_); ++k)
        solution[places_[k] * width + v] += static_cast<Real>(weight * work_[k * width + v]);
    }
  });
}

DirectSolve::DirectSolve(const SmootherInputs& inputs)
    : solve_(inputs.a.to_csr(), all_indices(inputs.a.order().nodes), inputs.a.order().places(),
             inputs.symmetric, inputs.magnitude) {}

bool DirectSolve::smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int /*sweeps*/) {
  v.x.set_zero();
  solve_.correct(a, v.b, v.x, false, 1);
  return false;
}

std::unique_ptr<Smoother> DirectSolve::adjoint(const SlicedMatrix& /*a*/,
                                               const SlicedMatrix& /*transposed*/) const {
  auto copy = std::make_unique<DirectSolve>(*this);
  copy->solve_.transpose();
  return copy;
}

}  // namespace acmg
