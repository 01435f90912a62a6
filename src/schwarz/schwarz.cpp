#include "schwarz/schwarz.hpp"

#include <optional>

#include "analysis/sample.hpp"
#include "relaxation/local_solve.hpp"
#include "schwarz/colouring.hpp"
#include "schwarz/subdomains.hpp"

namespace acmg {
namespace {

/// The subdomains of one colour are not coupled, and are solved at the same time. They are factored
/// in batches, since a factorization of its own would cost a small one more than its arithmetic.
using Colour = std::vector<LocalSolve>;

std::vector<Colour> factor_subdomains(const SmootherInputs& inputs, const Csr& a,
                                      const Lists& subdomains) {
  constexpr Index batch_rows = 512;
  const Lists classes = colour_classes(coupled_subdomains(a, subdomains));
  const Buffer<Index> place = inputs.a.order().places();
  std::vector<Colour> colours(classes.size());
  PerThread<Buffer<Index>> maps;
  for (Index colour = 0; colour < classes.size(); ++colour) {
    inputs.log.progress("setup", 1);
    std::vector<Buffer<Index>> batches;
    for (const Index subdomain : classes[colour]) {
      if (batches.empty() || count_of(batches.back()) * a.block.height >= batch_rows)
        batches.emplace_back();
      batches.back().insert(batches.back().end(), subdomains[subdomain].begin(),
                            subdomains[subdomain].end());
    }
    colours[colour].resize(batches.size());
    run_tasks(count_of(batches), [&](Index b) {
      const Indices nodes = batches[b];
      Buffer<Index>& local_number = maps.local();
      local_number.resize(a.rows, none);
      for (Index k = 0; k < count_of(nodes); ++k) local_number[nodes[k]] = k;
      colours[colour][b] = LocalSolve(submatrix(a, nodes, local_number, count_of(nodes)), nodes,
                                      place, inputs.symmetric, inputs.magnitude);
      for (const Index node : nodes) local_number[node] = none;
    });
  }
  return colours;
}

class Schwarz final : public Smoother {
 public:
  /// Multiplicative if there is no weight.
  Schwarz(std::vector<Colour> colours, std::optional<double> additive_weight)
      : colours_(std::move(colours)), additive_weight_(additive_weight) {}

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction direction) override {
    if (additive_weight_) a.run({.out = &v.residual, .b = &v.b, .x = &v.x});
    sweep(a, additive_weight_ ? v.residual : v.b, v.x, direction);
  }

  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) override {
    v.x.set_zero();
    sweep(a, v.b, v.x, Direction::forward);
    for (int s = 1; s < sweeps; ++s) smooth(a, v, Direction::forward);
    return false;
  }

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(
      const SlicedMatrix& /*a*/, const SlicedMatrix& /*transposed*/) const override {
    std::vector<Colour> colours = colours_;
    for (Colour& colour : colours) std::ranges::for_each(colour, &LocalSolve::transpose);
    return std::make_unique<Schwarz>(std::move(colours), additive_weight_);
  }

 private:
  void sweep(const SlicedMatrix& a, SlicedVector& b, SlicedVector& x, Direction direction) {
    for (std::size_t step = 0; step < colours_.size(); ++step) {
      Colour& colour =
          colours_[direction == Direction::forward ? step : colours_.size() - 1 - step];
      run_tasks(count_of(colour), [&](Index k) {
        colour[k].correct(a, b, x, !additive_weight_, additive_weight_.value_or(1));
      });
    }
  }

  std::vector<Colour> colours_;
  std::optional<double> additive_weight_;
};

/// The time of a setup grows with the square of the number of subdomains that hold a node.
void check_overlap(const Csr& a, const Lists& subdomains, int overlap) {
  constexpr double most_holders = 100;
  constexpr double harmless_nodes = 1e6;
  if (overlap <= 1) return;
  Lists sample;
  for (const Index s : sample_indices(subdomains.size(), 8)) sample.push_back(subdomains[s]);
  const double nodes =
      1.0 * widen(a, sample, overlap).items.size() * subdomains.size() / std::max(sample.size(), 1);
  if (nodes <= std::max(most_holders * a.rows, harmless_nodes)) return;
  fail(Fault::limit,
       "with overlap={} a node would be in about {:.0f} subdomains, past the limit of {}; lower "
       "overlap, or raise subdomain_size",
       overlap, nodes / a.rows, most_holders);
}

}  // namespace

std::unique_ptr<Smoother> make_multiplicative_schwarz(const SmootherInputs& inputs, const Csr& a,
                                                      const Lists& subdomains) {
  return std::make_unique<Schwarz>(factor_subdomains(inputs, a, subdomains), std::nullopt);
}

std::unique_ptr<Smoother> make_additive_schwarz(const SmootherInputs& inputs, const Csr& a,
                                                const Lists& subdomains, double weight) {
  return std::make_unique<Schwarz>(factor_subdomains(inputs, a, subdomains), weight);
}

std::unique_ptr<Smoother> make_schwarz_smoother(const SmootherInputs& inputs) {
  const Csr a = inputs.a.to_csr();
  return make_multiplicative_schwarz(
      inputs, a, overlapping_cover(a, inputs.macroelements(), inputs.options.overlap));
}

Lists overlapping_cover(const Csr& a, const Lists& subdomains, int overlap) {
  check_overlap(a, subdomains, overlap);
  Lists widened = widen(a, subdomains, overlap);
  cover_remaining_nodes(a.rows, widened);
  return widened;
}

}  // namespace acmg
