#include "petsc/serial_tail.hpp"

namespace acmg::petsc {
namespace {

std::shared_ptr<const Csr> as_callers_matrix(const Csr& blocks) {
  Csr scalar = to_scalar(blocks);
  sort_rows(scalar);
  return std::make_shared<const Csr>(std::move(scalar));
}

}  // namespace

SerialTail::SerialTail(const Csr& matrix, Table modes, int depth, const Options& options) {
  solver_.options = options;
  solver_.options.block_size = matrix.block.height;
  solver_.options.max_levels -= depth;
  solver_.options.block_layout = BlockLayout::by_node;
  solver_.options.measure_contraction = false;
  Problem problem;
  problem.matrix = as_callers_matrix(matrix);
  if (!modes.empty()) problem.near_nullspace = std::make_shared<Table>(std::move(modes));
  solver_.setup(problem);
}

void SerialTail::update(const Csr& matrix) {
  solver_.update(as_callers_matrix(matrix));
}

}  // namespace acmg::petsc
