#pragma once

#include <acmg/acmg.h>

#include <memory>

#include "common/protocol.hpp"
#include "core/operator.hpp"

namespace acmg::bench {

/// A caller of the C interface, which starts from plain arrays. Making one is a whole setup. The
/// job's arguments `set.NAME=VALUE` are acmg's options, and `copy=1` takes the copying calls in
/// place of views.
class Client final : public Operator {
 public:
  explicit Client(const Job& job);

  /// Makes a matrix of these arrays, and hands it to acmg_update.
  void update(const Csr& a);

  /// b[count][rows]; x is overwritten.
  void solve(ConstVector b, Vector x, int count = 1);

  void apply(ConstVector in, Vector out) override;
  void apply_many(ConstVector in, Vector out, int count);
  void apply_transposed(ConstVector in, Vector out) override;

  /// NaN where the library has none of this name.
  [[nodiscard]] double statistic(const char* name) const;
  [[nodiscard]] const char* text_report();

 private:
  const Sample& sample_;
  bool copies_;
  std::shared_ptr<acmg_solver> solver_;
};

}  // namespace acmg::bench
