// Systems as raw arrays on disk, which a runner loads in a moment. The files are a cache for one
// machine, not a format to exchange.
#pragma once

#include <string>

#include "tools/gallery/gallery.hpp"

namespace acmg::bench {

struct Sample {
  gallery::System system;
  bool symmetric = false;
  Buffer<Index> band_order{};  ///< see reverse_cuthill_mckee

  /// The unknowns of a node, where they are interleaved; otherwise 1.
  [[nodiscard]] int block_size() const;

  /// |b - A x| / |b|, by which every solver is judged.
  [[nodiscard]] double relative_residual(ConstVector x) const;
};

void save_sample(const std::string& path, gallery::System system);
Sample load_sample(const std::string& path);

}  // namespace acmg::bench
