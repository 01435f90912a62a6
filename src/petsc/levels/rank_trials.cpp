#include "petsc/levels/rank_trials.hpp"

#include "petsc/levels/shared_cycle.hpp"
#include "petsc/shell.hpp"

namespace acmg::petsc {
namespace {

Owned<Mat> own_rows_as_mat(const LevelPart& level) {
  const RankTeam& team = *level.team;
  const Csr& a = level.matrix;
  return make_aij(team.ranks(),
                  submatrix(a, all_indices(team.own_nodes()), all_indices(a.columns), a.columns),
                  team.numbers(), team.owners(), Zeros::kept);
}

/// PETSc's CG around our cycle. Its places are the own unknowns.
class RankTrial final : public Trial {
 public:
  RankTrial(LevelPart level, Table modes, const Plan& plan, double rows_per_rank)
      : team_(level.team),
        diagonal_(tabulate<double>(team_->own(level.matrix.scalar_rows()),
                                   [&](Index i) { return level.matrix.leading_diagonal(i); })),
        matrix_(own_rows_as_mat(level)),
        cycle_(build_levels(std::move(level), std::move(modes), {}, plan, rows_per_rank)) {}

  [[nodiscard]] TrialShape shape() const override {
    const SharedLevels& levels = cycle_.levels();
    std::vector<TrialShape::Level> own;
    for (const SharedLevel& level : levels.shared) {
      own.push_back({1.0 * level.part.own().matrix.unknowns(), level.part.nonzeros(),
                     level.part.order().block_size});
    }
    for (const Level& level : levels.gathered.levels) {
      own.push_back({1.0 * level.matrix.unknowns(), static_cast<double>(level.matrix.nonzeros()),
                     level.matrix.block_size()});
    }
    double values = 0;
    for (const TrialShape::Level& level : own) values += level.values;
    own.emplace_back();
    const auto whole = [&](const TrialShape::Level& part) {
      return TrialShape::Level{team_->sum(part.unknowns), team_->sum(part.values),
                               static_cast<int>(team_->max(part.block_size))};
    };
    TrialShape shape{whole(own[0]), whole(own[1])};
    shape.operator_complexity = team_->sum(values) / shape.finest.values;
    const Level& finest = levels.shared.front().part.own();
    shape.has_clusters = team_->any(finest.descent && finest.descent->clusters > 0);
    if (finest.patches() != nullptr) shape.softness = finest.patches()->softness;
    return shape;
  }

  KrylovResult solve(const Buffer<double>& b, Buffer<double>& x, double reduction,
                     int max_iterations) override {
    x.assign(b.size(), 0.0);
    const KrylovResult result =
        run_cg(team_->own_part(b), Vector(x).first(diagonal_.size()), reduction, max_iterations);
    team_->refresh(x);
    return result;
  }

  [[nodiscard]] Buffer<Index> unknowns() const override { return all_indices(count_of(diagonal_)); }
  [[nodiscard]] Buffer<double> diagonal() const override { return diagonal_; }

  [[nodiscard]] Table times(const Table& x) override {
    return for_each_column(x, [&](ConstVector in, Vector out) {
      with_vectors(matrix_, in, out, [&](Vec from, Vec to) { check(MatMult(matrix_, from, to)); });
    });
  }

  [[nodiscard]] Table solve_roughly(Table loads, int iterations) override {
    return for_each_column(loads,
                           [&](ConstVector in, Vector out) { run_cg(in, out, 0, iterations); });
  }

 private:
  Table for_each_column(const Table& table, FunctionRef<void(ConstVector, Vector)> map) const {
    Table images = Table::zeros(table.rows, table.columns);
    Buffer<double> image(table.rows);
    for (Index v = 0; v < table.columns; ++v) {
      const Buffer<double> column =
          tabulate<double>(table.rows, [&](Index i) { return table[i][v]; });
      team_->ranks().meet();
      map(column, image);
      parallel_for(table.rows, [&](Index i) { images[i][v] = image[i]; });
    }
    return images;
  }

  KrylovResult run_cg(ConstVector b, Vector x, double reduction, int max_iterations) {
    Owned<KSP> solver;
    team_->ranks().meet();
    check(KSPCreate(team_->ranks().communicator(), solver.address()));
    check(KSPSetOperators(solver, matrix_, matrix_));
    check(KSPSetType(solver, KSPCG));
    check(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
    check(KSPSetTolerances(solver, reduction, 0, PETSC_MAX_REAL, max_iterations));
    check(KSPSetComputeSingularValues(solver, PETSC_TRUE));
    precondition_with(
        solver, [&](ConstVector in, Vector out, bool) { cycle_.apply(in, out); }, "acmg's trial");
    with_vectors(matrix_, b, x,
                 [&](Vec rhs, Vec solution) { check(KSPSolve(solver, rhs, solution)); });

    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    check(KSPGetConvergedReason(solver, &reason));
    check(KSPGetIterationNumber(solver, &iterations));
    KrylovResult result{reason > 0 ? KrylovStop::converged : KrylovStop::breakdown,
                        static_cast<int>(iterations)};
    if (reason != KSP_DIVERGED_ITS) return result;
    double largest = 0;
    double least = 0;
    check(KSPComputeExtremeSingularValues(solver, &largest, &least));
    result.stop = KrylovStop::iteration_limit;
    result.condition_number = largest / least;
    return result;
  }

  SharedTeam team_;
  Buffer<double> diagonal_;
  Owned<Mat> matrix_;
  SharedCycle cycle_;
};

}  // namespace

std::unique_ptr<Trial> RankTrials::build(Csr a, Table modes, const Plan& plan) const {
  const auto size = static_cast<int>(team_->max(1.0 * a.rows / std::max(team_->nodes(), 1)));
  LevelPart level{
      size == 1 ? team_ : std::make_shared<RankTeam>(team_->of_unknowns(size)), std::move(a), {}};
  return std::make_unique<RankTrial>(std::move(level), std::move(modes), plan, rows_per_rank_);
}

}  // namespace acmg::petsc
