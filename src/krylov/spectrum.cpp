#include "krylov/spectrum.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <random>

#include "core/buffer.hpp"
#include "core/facts.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;  ///< one shorter

  /// In rising order.
  [[nodiscard]] Eigen::VectorXd eigenvalues() const {
    using Map = Eigen::Map<const Eigen::VectorXd>;
    Eigen::VectorXd values = Map(diagonal.data(), count_of(diagonal));
    Eigen::VectorXd rest = Map(beside.data(), count_of(beside));
    // Eigen's test for a negligible entry assumes a matrix of about unit size.
    const double size = std::max(values.cwiseAbs().maxCoeff(), 1e-300);
    values /= size;
    rest /= size;
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
    return size * solver.computeFromTridiagonal(values, rest, Eigen::EigenvaluesOnly).eigenvalues();
  }
};

/// Lanczos's process in the energy product, on (I - M^T A)(I - M A).
class EnergyLanczos {
 public:
  EnergyLanczos(Operator& a, ConstVector diagonal, Operator& m)
      : a_(a),
        m_(m),
        previous_(diagonal.size(), 0.0),
        current_(previous_),
        next_(diagonal.begin(), diagonal.end()),
        image_(previous_),
        work_(previous_) {
    std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must repeat
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (double& value : next_)
      value = value == 0 ? 0 : uniform(random) / std::sqrt(std::abs(value));
  }

  /// Moves on to the next vector, and returns its energy norm before it was scaled to 1.
  double advance() {
    a_.apply(next_, image_);
    const double length = std::sqrt(dot(next_, image_));
    std::swap(previous_, current_);
    assign_scaled(1 / length, next_, current_);
    assign_scaled(1 / length, image_, image_);
    return length;
  }

  /// Finds the next vector, and returns the current one's Rayleigh quotient.
  double expand(double coupling) {
    m_.apply(image_, work_);
    assign_scaled(1, current_, next_);
    add_scaled(-1, work_, next_);
    a_.apply(next_, image_);
    const double quotient = dot(next_, image_);
    m_.apply_transposed(image_, work_);
    add_scaled(-1, work_, next_);
    add_scaled(-quotient, current_, next_);
    add_scaled(-coupling, previous_, next_);
    return quotient;
  }

 private:
  Operator& a_;
  Operator& m_;
  Buffer<double> previous_, current_, next_, image_, work_;
};

}  // namespace

double condition_from_cg(ConstVector alphas, ConstVector betas) {
  // The eigenvalues cost the square of the steps, and the extreme ones settle long before this.
  constexpr std::size_t most_steps = 2000;
  const std::size_t steps = std::min({alphas.size(), betas.size() + 1, most_steps});
  Tridiagonal lanczos;
  for (std::size_t k = 0; k < steps; ++k) {
    if (!(alphas[k] > 0) || (k > 0 && !(betas[k - 1] >= 0))) return not_measured;
    lanczos.diagonal.push_back(1 / alphas[k] + (k > 0 ? betas[k - 1] / alphas[k - 1] : 0));
    if (k > 0) lanczos.beside.push_back(std::sqrt(betas[k - 1]) / alphas[k - 1]);
  }
  if (steps == 0) return not_measured;
  const Eigen::VectorXd values = lanczos.eigenvalues();
  return values[0] > 0 ? values.maxCoeff() / values[0] : not_measured;
}

double energy_contraction(Operator& a, ConstVector diagonal, Operator& m) {
  constexpr int most_steps = 150;
  constexpr int settling_steps = 8;
  constexpr double settled = 1e-4;
  constexpr double negligible = 1e-7;
  if (max_norm(diagonal) == 0) return 0;

  EnergyLanczos process(a, diagonal, m);
  if (!(process.advance() > 0)) return not_measured;
  Tridiagonal lanczos;
  std::vector<double> estimates;
  double coupling = 0;
  for (int step = 0; step < most_steps; ++step) {
    lanczos.diagonal.push_back(process.expand(coupling));
    if (!(lanczos.diagonal.back() > -negligible)) return not_measured;
    const double estimate = std::sqrt(std::max(lanczos.eigenvalues().maxCoeff(), 0.0));
    estimates.push_back(estimate);
    if (step >= settling_steps &&
        estimate - estimates[step - settling_steps] < settled * estimate) {
      break;
    }
    coupling = process.advance();
    if (!(coupling > negligible * std::max(estimate, negligible))) break;
    lanczos.beside.push_back(coupling);
  }
  return estimates.back();
}

}  // namespace acmg
