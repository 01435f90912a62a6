#include "linalg/vectors.hpp"
#include "petsc/checks.hpp"
#include "petsc/ladder.hpp"
#include "petsc/levels/null_space.hpp"
#include "petsc/levels/shared_cycle.hpp"
#include "petsc/system/constraints.hpp"
#include "petsc/system/shared_system.hpp"
#include "tools/report/text.hpp"

namespace acmg::petsc {
namespace {

class DistributedMethod final : public SharedMethod {
 public:
  DistributedMethod(PC pc, const Inputs& inputs, const Settings& settings)
      : pc_(pc),
        ranks_(as_object(pc)),
        settings_(settings),
        block_size_(std::max(inputs.block_size, 1)),
        uses_pcmg_(ranks_.any(needs_pcmg(pc, settings.options))) {
    if (uses_pcmg_) settings_.options.precision = Precision::full;
    Shard shard = read_checked(inputs.matrix);
    constraints_.emplace(ranks_, shard, settings_.options);
    system_ = prepare_together(ranks_, std::move(shard), inputs, settings_);
    std::vector<std::string>& warnings = system_.findings.warnings;
    warnings.insert(warnings.end(), inputs.warnings.begin(), inputs.warnings.end());
    adopt(build_levels(std::move(system_.finest), std::move(system_.modes),
                       std::move(system_.positions), system_.findings.plan,
                       settings_.rows_per_rank));
  }

  bool update(Mat matrix) override {
    const Options& options = settings_.options;
    if (options.rebuild == Choice::yes) return false;
    Shard shard = read_checked(matrix);
    Constraints constraints(ranks_, shard, options);
    if (ranks_.any(constraints.rows() != constraints_->rows())) return false;
    constraints_ = std::move(constraints);
    if (system_.migration) shard = system_.migration->move(shard);
    LevelPart finest = with_ghost_rows(ranks_, std::move(shard), fine_ghost_layers);
    system_.scaling.apply_to(finest.matrix);

    Traits now = system_.traits;
    analyze(finest.matrix, {}, options.symmetry, now, *finest.team);
    if (now.symmetric != system_.traits.symmetric ||
        needs_another_plan(system_.findings.plan, is_scaled(), system_.traits, now))
      return false;
    std::optional<SharedLevels> levels = with_new_values(cycle_->levels(), std::move(finest));
    if (!levels) return false;
    adopt(std::move(*levels));
    ++updates;
    return true;
  }

  void lower_precision() override {
    if (uses_pcmg_) return;
    MethodOptions options = cycle_->levels().plan.options;
    options.precision = Precision::automatic;
    cycle_->attach_smoothers(options);
  }

  void apply(ConstVector in, Vector out, bool transposed) override {
    const ConstVector reduced = constraints_->reduce(in, transposed);
    ConstVector r = reduced;
    const Vector z = system_.migration ? Vector(solution_) : out;
    if (system_.migration) system_.migration->move(std::exchange(r, rhs_), rhs_);
    const Scaling& scaling = system_.scaling;
    if (is_scaled() || null_space_.dimension() > 0) {
      assign_scaled(1, std::exchange(r, rhs_), rhs_);
      scale_entries(own_part(transposed ? scaling.column : scaling.row), rhs_);
      null_space_.remove_from(rhs_);
    }
    Operator& cycle = pcmg_ ? *pcmg_ : *cycle_;
    transposed ? cycle.apply_transposed(r, z) : cycle.apply(r, z);
    null_space_.remove_from(z);
    scale_entries(own_part(transposed ? scaling.row : scaling.column), z);
    if (system_.migration) system_.migration->move_back(z, out);
    constraints_->finish(reduced, out, transposed);
  }

  [[nodiscard]] std::string describe() const override {
    const Plan& plan = cycle_->levels().plan;
    Options used = settings_.options;
    used.prolongation = plan.prolongation;
    used.precision = cycle_->in_float() ? Precision::single : Precision::full;
    Facts facts{{"partition", system_.partition}, {"block_size", std::to_string(block_size_)}};
    facts.insert(facts.end(), system_.findings.facts.begin(), system_.findings.facts.end());
    if (null_space_.dimension() > 0)
      facts.emplace_back("null_space", fmt::format("of dimension {}", null_space_.dimension()));
    facts.emplace_back("strength_threshold", fmt::format("{}", plan.strength(0).threshold));
    facts.emplace_back("prolongation", get_option(used, "prolongation"));
    facts.emplace_back("cycle", uses_pcmg_ ? "PCMG" : "in acmg");
    if (!tried.empty()) facts.emplace_back("tried", tried);
    if (misses_null_space_) {
      facts.emplace_back("warning",
                         "the matrix seems singular, and the null space of a nonsymmetric one is "
                         "found on one rank only; give it to MatSetNullSpace");
    }
    for (const std::string& warning : system_.findings.warnings)
      facts.emplace_back("warning", warning);

    std::string options = fmt::format("rows_per_rank={}", settings_.rows_per_rank);
    for (const char* name :
         {"threads", "precision", "coarse_size", "max_levels", "relax_prolongation", "cycle",
          "smoother", "pre_sweeps", "post_sweeps"})
      options += fmt::format(" {}={}", name, get_option(used, name));
    return fmt::format("Distributed on {} ranks\n{}\nOptions used\n{}\n{}", ranks_.count(),
                       text_list(facts), wrapped("  ", options), describe_levels(cycle_->levels()));
  }

  [[nodiscard]] std::vector<Rung> rungs(const Options& asked) const override {
    const Level& finest = cycle_->levels().shared.front().part.own();
    return decide(asked.ladder, [&] { return is_doubtful(system_.traits, finest, is_scaled()); })
               ? rungs_above({.traits = system_.traits,
                              .plan = system_.findings.plan,
                              .is_scaled = is_scaled(),
                              .is_shared = true},
                             asked)
               : std::vector<Rung>();
  }

  [[nodiscard]] Indices constrained_rows() const override { return constraints_->rows(); }

  [[nodiscard]] double iteration_bytes() const override {
    // The Mat's entries with their columns; and GMRES reads a basis of some twenty vectors twice.
    const double entries = cycle_->levels().shared.front().part.nonzeros();
    return ranks_.sum(cycle_->bytes() + 12 * entries + 40.0 * sizeof(double) * unknowns_);
  }

 private:
  [[nodiscard]] Shard read_checked(Mat matrix) const {
    Shard shard = read_shard(ranks_, matrix, block_size_);
    check_diagonal_entries(ranks_, shard);
    return shard;
  }

  void adopt(SharedLevels levels) {
    pcmg_.reset();
    cycle_.reset();
    null_space_ = find_shared_null_space(levels);
    misses_null_space_ =
        !levels.plan.symmetric && !has_given_null_space() && seems_singular(levels);
    cycle_ = std::make_unique<SharedCycle>(std::move(levels));
    if (uses_pcmg_) pcmg_ = make_pcmg(pc_, *cycle_);
    unknowns_ = cycle_->levels().shared.front().part.own().matrix.unknowns();
    if (system_.migration || is_scaled() || null_space_.dimension() > 0) rhs_.resize(unknowns_);
    if (system_.migration) solution_.resize(unknowns_);
  }

  [[nodiscard]] bool has_given_null_space() const {
    Mat matrix = nullptr;
    MatNullSpace given = nullptr;
    check(PCGetOperators(pc_, &matrix, nullptr));
    check(MatGetNullSpace(matrix, &given));
    return given != nullptr;
  }

  [[nodiscard]] bool is_scaled() const { return system_.findings.scaling != ScalingKind::off; }
  [[nodiscard]] ConstVector own_part(ConstVector factors) const {
    return factors.first(factors.empty() ? 0 : unknowns_);
  }

  PC pc_;
  Ranks ranks_;
  Settings settings_;
  int block_size_;
  bool uses_pcmg_;
  std::optional<Constraints> constraints_;
  SharedSystem system_;
  Subspace null_space_;
  bool misses_null_space_ = false;
  std::unique_ptr<SharedCycle> cycle_;
  std::unique_ptr<Operator> pcmg_;
  Index unknowns_ = 0;  ///< that this rank works on
  Buffer<double> rhs_;
  Buffer<double> solution_;
};

}  // namespace

std::unique_ptr<SharedMethod> make_shared_method(PC pc, const Inputs& inputs,
                                                 const Settings& settings) {
  return std::make_unique<DistributedMethod>(pc, inputs, settings);
}

}  // namespace acmg::petsc
