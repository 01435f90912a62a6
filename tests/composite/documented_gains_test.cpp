// The table of gains in docs/composite.md.
#include "coarsening/refined/refined.hpp"
#include "composite/improve.hpp"

namespace acmg::test {
namespace {

Improved improve_by(const std::string& form, const char* name, Index size,
                    const char* alpha = "4/3") {
  const System system = make_system(name, {.size = size});
  const auto give_parent_system = [&](composite::GivenSystem& problem) {
    if (form != "geometric") return;
    const ParentMesh parent = find_parent(system.mesh).parent.value();
    const System coarse = make_system(name, parent.mesh);
    problem.set_coarse(coarse.matrix, coarse.rhs, parent.fine_node, 0);
  };
  return improve(system, {{"composite_form", form}, {"alpha", alpha}}, give_parent_system);
}

TEST(DocumentedGains, AreMetByEachForm) {
  struct Row {
    const char* name;
    Index size;
    const char* alpha;
    double geometric, algebraic, recovered;
  };
  for (const Row& row :
       {Row{"neumann", 50, "4/3", 27, 27, 410}, Row{"advection", 40, "4/3", 16, 0.26, 1900},
        Row{"l-shape", 64, "1.4598", 3.2, 3.2, 3400}, Row{"notch", 64, "1.67", 4.8, 4.8, 11000},
        Row{"perforated", 48, "4/3", 1e6, 1e6, 110000}, Row{"tensor", 40, "4/3", 200, 200, 160},
        Row{"oscillating", 40, "4/3", 12, 12, 64}, Row{"oscillating", 160, "4/3", 190, 190, 1500},
        Row{"cube", 10, "4/3", 0.78, 0.78, 1.5}, Row{"cube", 20, "4/3", 2.4, 2.4, 5.6},
        Row{"layer", 40, "1.215", 2.6, 0.74, 37}, Row{"interface", 64, "1.475", 3.4, 3.4, 1},
        Row{"checkerboard", 64, "1.74", 1.8, 1.8, 1}}) {
    for (const auto& [form, gain] : {std::pair{"geometric", row.geometric},
                                     {"algebraic", row.algebraic},
                                     {"recovered", row.recovered}}) {
      // The table has two digits.
      EXPECT_GT(improve_by(form, row.name, row.size, row.alpha).gain(), 0.95 * gain)
          << row.name << " at " << row.size << ", " << form;
    }
  }
}

TEST(DocumentedGains, LeaveAnExactPlainSolutionExact) {
  for (const char* name : {"degenerate", "diagonal"}) {
    for (const std::string form : {"geometric", "algebraic", "recovered", "auto"}) {
      const Improved result = improve_by(form, name, 40);
      EXPECT_LT(max_norm(result.plain_error), 1e-13) << name;
      EXPECT_LT(max_norm(result.error), 1e-11) << name << ", " << form;
    }
  }
}

}  // namespace
}  // namespace acmg::test
