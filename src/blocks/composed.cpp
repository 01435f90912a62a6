#include "blocks/composed.hpp"

namespace acmg {

MethodOptions scalar_options(const MethodOptions& asked) {
  MethodOptions options;
  options.precision = asked.precision;
  options.coarse_size = asked.coarse_size;
  options.max_levels = asked.max_levels;
  options.cycle = asked.cycle;
  options.rebuild = asked.rebuild;
  options.block_size = 1;
  options.ladder = options.near_nullspace_search = Choice::no;
  options.discontinuous = options.hierarchical_basis = Choice::no;
  options.edge_detection = false;
  return options;
}

}  // namespace acmg
