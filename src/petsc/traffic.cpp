#include "petsc/levels.hpp"
#include "petsc/shard.hpp"
#include "tools/report/text.hpp"

namespace acmg::petsc {
namespace {

std::string whole(double count) {
  return with_commas(static_cast<std::int64_t>(count));
}

/// A product brings each rank one message from each owner of its ghost columns.
void add_traffic(const Ranks& ranks, Mat matrix, std::vector<std::string>& row) {
  const AijView view(matrix);
  PetscInt own_columns = 0;
  check(MatGetLocalSize(matrix, nullptr, &own_columns));
  const Ownership columns(ranks, static_cast<Index>(own_columns));
  int senders = 0;
  int last = none;
  for (const PetscInt column : view.ghost_columns) {
    const int owner = columns.owner(column);
    senders += std::exchange(last, owner) != owner ? 1 : 0;
  }
  row.push_back(whole(ranks.sum(senders)));
  row.push_back(whole(ranks.sum(static_cast<double>(view.ghost_columns.size() * sizeof(double)))));
}

}  // namespace

std::string describe_levels(const Ranks& ranks, const SharedLevels& built) {
  Cells cells{
      {"level", "ranks", "rows", "nonzeros", "A messages", "A bytes", "P messages", "P bytes"}};
  std::vector<double> nonzeros;
  for (const SharedLevel& level : built.levels) {
    const AijView view(level.matrix);
    nonzeros.push_back(ranks.sum(1.0 * view.own.start[view.rows] + view.other.start[view.rows]));
    std::vector<std::string> row{std::to_string(cells.size() - 1),
                                 whole(ranks.sum(view.rows > 0 ? 1 : 0)),
                                 whole(ranks.sum(view.rows)), whole(nonzeros.back())};
    if (level.prolongation != nullptr) {
      add_traffic(ranks, level.matrix, row);
      add_traffic(ranks, level.prolongation, row);
    }
    cells.push_back(std::move(row));
  }
  const std::vector<LevelSummary> tail =
      built.tail ? built.tail->statistics().levels : std::vector<LevelSummary>();
  for (std::size_t l = 1; l < tail.size(); ++l) {
    nonzeros.push_back(static_cast<double>(tail[l].nonzeros));
    cells.push_back({std::to_string(cells.size() - 1), "1", with_commas(tail[l].rows),
                     with_commas(tail[l].nonzeros)});
  }
  double complexity = 0;
  for (const double count : nonzeros) complexity += count / std::max(nonzeros.front(), 1.0);
  return fmt::format("Levels, and what one product sends in all\n{}  operator complexity {:.2f}\n",
                     text_table(cells), complexity);
}

}  // namespace acmg::petsc
