#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "analysis/thresholds.hpp"
#include "linalg/words.hpp"

namespace acmg {

/// The strength of connection in one row: s_ij = scale a_ij = -a_ij / max_k(-a_ik), for a_ii > 0.
struct RowStrength {
  double scale = 0;       ///< 0 where the diagonal dominates, and the node needs no coarse level
  double wrong_sign = 0;  ///< max_j(-s_ij), or 0
  double row_sum = 0;     ///< that its row of P should have

  RowStrength() = default;

  /// Of the row that has its diagonal at `first`.
  RowStrength(ConstVector values, Offset first, Index length) {
    const double diagonal = values[first];
    const double sign = std::copysign(1.0, -diagonal);
    Doubles most{};
    Doubles least{};
    Doubles sum{};
    Doubles opposing{};
    for_each_four(values, first + 1, first + length, [&](const Doubles& entries) {
      const Doubles turned = sign * entries;
      most = turned > most ? turned : most;
      least = turned < least ? turned : least;
      sum += entries;
      opposing += turned > 0 ? turned : 0;
    });
    const auto fold = [](const Doubles& v, auto op) { return op(op(v[0], v[2]), op(v[1], v[3])); };
    if (diagonal != 0)
      row_sum = std::clamp(-fold(sum, std::plus<>()) / diagonal, threshold::least_row_sum, 1.0);
    if (!(fold(opposing, std::plus<>()) > threshold::dominant_diagonal * std::abs(diagonal)))
      return;
    scale = sign / fold(most, [](double x, double y) { return std::max(x, y); });
    wrong_sign = -sign * scale * fold(least, [](double x, double y) { return std::min(x, y); });
  }
};

/// With w = max_k(-s_ik), a connection is strong if s_ij >= min(threshold, lowest + w), and also
/// s_ij >= min(stretched, w times a margin).
struct StrengthRule {
  double threshold = threshold::scalar_strength;
  double lowest = 1;
  double stretched = 0;

  [[nodiscard]] double threshold_of(const RowStrength& row) const {
    return std::max(std::min(threshold, lowest + row.wrong_sign),
                    std::min(stretched, threshold::stretched_margin * row.wrong_sign));
  }
};

}  // namespace acmg
