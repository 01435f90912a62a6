#include "multigrid/transposed_levels.hpp"

#include "linalg/block_diagonal.hpp"
#include "linalg/triple_product.hpp"

namespace acmg {
namespace {

class Transposed : public Operator {
 public:
  explicit Transposed(std::shared_ptr<Operator> map) : map_(std::move(map)) {}
  void apply(ConstVector in, Vector out) override { map_->apply_transposed(in, out); }
  void apply_transposed(ConstVector in, Vector out) override { map_->apply(in, out); }

 private:
  std::shared_ptr<Operator> map_;
};

std::shared_ptr<Operator> transposed(const std::shared_ptr<Operator>& map) {
  return map ? std::make_shared<Transposed>(map) : nullptr;
}

}  // namespace

std::vector<Level> transpose_levels(std::span<const Level> levels) {
  std::vector<Level> result;
  for (const Level& level : levels) {
    Level& twin = result.emplace_back();
    twin.matrix = with_diagonal_first(transpose(level.matrix));
    twin.inverse_diagonal = transpose_blocks(level.inverse_diagonal, level.matrix.block.height);
    twin.prolongation = transpose(level.restriction);
    twin.restriction = transpose(level.prolongation);
    twin.presmoother = transposed(level.postsmoother);
    twin.postsmoother = transposed(level.presmoother);
    twin.sweep_factor = level.sweep_factor;
    twin.direct_solver = transposed(level.direct_solver);
  }
  return result;
}

}  // namespace acmg
