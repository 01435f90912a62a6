#include "petsc/levels/levels.hpp"
#include "tools/report/text.hpp"

namespace acmg::petsc {

std::string describe_levels(const SharedLevels& levels) {
  const auto whole = [](double count) { return with_commas(static_cast<std::int64_t>(count)); };
  const auto in_all = [&](double own) { return whole(levels.ranks().sum(own)); };
  Cells cells{{"level", "ranks", "rows", "nonzeros", "patches", "A messages", "A bytes",
               "P messages", "P bytes"}};
  std::vector<double> nonzeros;
  for (const SharedLevel& level : levels.shared) {
    const Level& own = level.part.own();
    const Index patches =
        own.patch_count() + (level.descent ? level.descent->seam->nodes.size() : 0);
    nonzeros.push_back(levels.ranks().sum(level.part.nonzeros()));
    const Traffic of_a = level.part.traffic();
    const Traffic of_p = level.to_next ? level.to_next->traffic() : Traffic();
    cells.push_back({std::to_string(cells.size() - 1), in_all(own.matrix.unknowns() > 0 ? 1 : 0),
                     in_all(own.matrix.unknowns()), whole(nonzeros.back()), in_all(patches),
                     in_all(of_a.messages), in_all(of_a.bytes), in_all(of_p.messages),
                     in_all(of_p.bytes)});
  }
  for (const Level& level : levels.gathered.levels) {
    nonzeros.push_back(static_cast<double>(level.matrix.nonzeros()));
    cells.push_back({std::to_string(cells.size() - 1), "1", whole(level.matrix.unknowns()),
                     whole(nonzeros.back()), whole(level.patch_count())});
  }
  double complexity = 0;
  for (const double count : nonzeros) complexity += count / std::max(nonzeros.front(), 1.0);
  return fmt::format("Levels, and what one product sends in all\n{}  operator complexity {:.2f}\n",
                     text_table(cells), complexity);
}

}  // namespace acmg::petsc
