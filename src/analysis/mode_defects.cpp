#include "analysis/mode_defects.hpp"

#include <cfloat>

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {

ModeProbe::ModeProbe(const Csr& a, const Table& modes, int translations)
    : a_(a), translations_(translations), mixtures_(std::size_t{2} * modes.rows) {
  std::array<double, largest_block> weight{};
  for (const Index i : sample_indices(modes.rows, threshold::large_sample)) {
    for (int m = 0; m < modes.columns; ++m) weight[m] = std::max(weight[m], std::abs(modes[i][m]));
  }
  for (int m = 0; m < modes.columns; ++m)
    weight[m] = (1 + 0.5 * noise(m)) / (weight[m] > 0 ? weight[m] : 1);
  parallel_for(modes.rows, [&](Index i) {
    std::array<double, 2> sums{};
    for (int m = 0; m < modes.columns; ++m) sums[m >= translations] += weight[m] * modes[i][m];
    std::ranges::copy(sums, &mixtures_[std::size_t{2} * i]);
  });
}

ModeDefect ModeProbe::defect(Index node) const {
  ModeDefect defect;
  with_block_size(a_.block.height, [&]<class Size>(Size size) {
    const double* const own = &mixtures_[std::size_t{2} * node * size];
    // For each component, of the translation and then of the rotation.
    std::array<double, 2 * capacity_of<Size>> centre{};
    std::array<double, 2 * capacity_of<Size>> sums{};
    std::array<double, 2 * capacity_of<Size>> terms{};
    for (int c = 0; c < translations_; ++c) centre[2 * c + 1] = own[2 * c + 1];
    for (Offset k = a_.start[node]; k < a_.start[node + 1]; ++k) {
      const double* const other = &mixtures_[std::size_t{2} * a_.column[k] * size];
      const double* const block = a_.block_at(k);
      for (int r = 0; r < size; ++r) {
        for (int e = 0; e < 2; ++e) {
          double term = 0;
          for (int c = 0; c < size; ++c)
            term += block[r * size + c] * (other[2 * c + e] - centre[2 * c + e]);
          sums[2 * r + e] += term;
          terms[2 * r + e] += std::abs(term);
        }
      }
    }
    // A mass term is a multiple of the translation itself.
    double along = 0;
    double length = DBL_MIN;
    for (int c = 0; c < translations_; ++c) {
      along += sums[2 * c] * own[2 * c];
      length += own[2 * c] * own[2 * c];
    }
    // With a component held, that could not be told from any other defect.
    for (int c = 0; c < translations_; ++c) along = own[2 * c] == 0 ? 0 : along;
    double mass = 0;
    std::array<double, 2> left{};
    std::array<double, 2> all{DBL_MIN, DBL_MIN};
    for (int r = 0; r < size; ++r) {
      const double diagonal = std::abs(a_.block_at(a_.start[node])[r * (size + 1)]);
      const double unit = diagonal > 0 ? 1 / std::sqrt(diagonal) : 0;
      sums[2 * r] -= along / length * own[2 * r];
      mass += unit * std::abs(along / length * own[2 * r]);
      for (int e = 0; e < 2; ++e) {
        left[e] += unit * std::abs(sums[2 * r + e]);
        all[e] += unit * terms[2 * r + e];
      }
    }
    defect = {left[0] / all[0], left[1] / all[1] - threshold::mass_in_rotation * mass / all[0],
              all[1] / all[0]};
  });
  return defect;
}

ModeVerdict judge_modes(const ModeProbe& probe, Index nodes, const Team& team) {
  const Buffer<Index> sample = sample_indices(team.own(nodes), 4 * threshold::small_sample);
  std::vector<ModeDefect> unsupported;
  Index turned = 0;
  for (const Index node : sample) {
    const ModeDefect defect = probe.defect(node);
    if (defect.translation <= threshold::zero_row_sum) unsupported.push_back(defect);
    turned += defect.translation > threshold::wrong_translation ? 1 : 0;
  }
  std::ranges::sort(unsupported, {}, &ModeDefect::lever);
  Index turning = 0;
  Index straining = 0;
  for (const ModeDefect& defect : unsupported) {
    const double longest_lever = threshold::tie_lever * unsupported[unsupported.size() / 2].lever;
    turning += defect.rotation < threshold::wrong_rotation ? 1 : 0;
    straining +=
        defect.rotation > threshold::deformed_rotation && defect.lever < longest_lever ? 1 : 0;
  }
  Index sampled = count_of(sample);
  Index count = count_of(unsupported);
  add_up_counts(team, sampled, count, turned, turning, straining);
  if (turned > (1 - threshold::cancelling_share) * sampled) return ModeVerdict::wrong;
  if (count <= threshold::cancelling_share * sampled) return ModeVerdict::unknown;
  if (straining > threshold::deformed_share * count) return ModeVerdict::wrong;
  return 2 * turning > count ? ModeVerdict::confirmed : ModeVerdict::unknown;
}

}  // namespace acmg
