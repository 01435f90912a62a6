#include "solver/block_inverses.hpp"

#include "solver/ladder.hpp"

namespace acmg {
namespace {

class PreconditionedBlock final : public BlockInverse {
 public:
  explicit PreconditionedBlock(std::shared_ptr<Preconditioner> built) : m_(std::move(built)) {}

  void apply(ConstVector in, Vector out) override { m_->transform().apply(m_->cycle(), in, out); }
  void apply_transposed(ConstVector in, Vector out) override {
    m_->transform().apply_transposed(m_->cycle(), in, out);
  }
  [[nodiscard]] Buffer<Index> own_order() const override {
    const Numbering& numbering = m_->transform().space()->numbering;
    return m_->transform().leaves_out_nothing() ? numbering.user_row
                                                : all_indices(count_of(numbering.reduced_row));
  }
  void apply_in_own_order(Vector r, bool transposed) override {
    if (m_->transform().leaves_out_nothing())
      return m_->transform().apply_in_reduced_order(m_->cycle(), r, transposed);
    transposed ? apply_transposed(r, r) : apply(r, r);
  }
  [[nodiscard]] Csr null_vectors(bool left) const override {
    return m_->transform().callers_null_vectors(left);
  }
  [[nodiscard]] double bytes() const override { return m_->cycle().bytes(); }

 private:
  std::shared_ptr<Preconditioner> m_;
};

/// A block is the caller's no more, and so is neither refused nor split again.
Options options_of_block(const MethodOptions& asked, const Composition& whole) {
  Options options;
  static_cast<MethodOptions&>(options) = asked;
  options.allows_triangle = true;
  if (whole.kind != Composition::complex_parts) options.saddle_point = Choice::no;
  return options;
}

}  // namespace

Composed BlockInverses::compose(const Problem& problem, const Composition& composition,
                                const MethodOptions& options, const Hierarchy& whole,
                                const ReducedSpace& space, const BlockInverses& earlier,
                                Allowance allowed, const Log& log) {
  const auto make = [&](const char* name, const Problem& block, const MethodOptions& asked) {
    PhaseTimer unused;
    std::shared_ptr<Preconditioner> built;
    const auto old = std::ranges::find(earlier.blocks_, name, &Named::first);
    // A block's pattern may follow its values.
    if (old != earlier.blocks_.end() && old->second->has_pattern_of(*block.matrix))
      built = old->second->updated(*block.matrix, allowed, log, unused);
    Ladder ladder;
    if (!built)
      built = build_measured(block, options_of_block(asked, composition), ladder, log, unused);
    blocks_.emplace_back(name, built);
    return std::shared_ptr<BlockInverse>(std::make_shared<PreconditionedBlock>(std::move(built)));
  };
  const auto composer = composition.kind == Composition::saddle_point    ? compose_saddle_point
                        : composition.kind == Composition::edge_elements ? compose_edge_elements
                                                                         : compose_complex_parts;
  Composed made = composer(
      {problem, composition, options, whole.levels.front().matrix, whole.symmetric, space, make});
  std::erase_if(blocks_, [](const Named& block) { return block.second.use_count() == 1; });
  return made;
}

}  // namespace acmg
