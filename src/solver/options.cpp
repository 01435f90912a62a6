#include "solver/options.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "core/error.hpp"
#include "multigrid/smoothers.hpp"

namespace acmg {
namespace {

/// How an option's value is read from text and written back.
struct Codec {
  std::string values;
  std::function<bool(Options&, std::string_view)> read;
  std::function<std::string(const Options&)> write;
};

struct Option {
  const char* name;
  Codec codec;
  const char* help;
};

template <class T>
using Words = std::vector<std::pair<std::string_view, T>>;

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Also takes a fraction, such as 4/3, and Fortran's 1d-8.
std::optional<double> parse_real(std::string_view text) {
  if (const auto slash = text.find('/'); slash != std::string_view::npos) {
    const auto above = parse_number(text.substr(0, slash));
    const auto below = parse_number(text.substr(slash + 1));
    if (!above || !below || *below == 0) return std::nullopt;
    return *above / *below;
  }
  std::string spelled(text);
  std::replace(spelled.begin(), spelled.end(), 'd', 'e');
  return parse_number(spelled);
}

std::string trimmed_lower_case(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

template <class T, class Owner>
Codec choice(T Owner::*member, Words<T> words) {
  std::string values;
  for (const auto& word : words) values += (values.empty() ? "" : ", ") + std::string(word.first);
  const auto read = [=](Options& options, std::string_view text) {
    const auto found = std::ranges::find(
        words, text, [](const auto& word) { return trimmed_lower_case(word.first); });
    if (found != words.end()) options.*member = found->second;
    return found != words.end();
  };
  const auto write = [=](const Options& options) {
    const auto found = std::ranges::find(words, options.*member, &Words<T>::value_type::second);
    return std::string(found == words.end() ? "" : found->first);
  };
  return {values, read, write};
}

/// A number within the closed `interval`, or one of the `words` that stand for special values.
template <class T, class Owner>
Codec number(T Owner::*member, std::pair<T, T> interval, Words<T> words = {}) {
  constexpr bool whole = std::is_integral_v<T>;
  const Codec named = choice(member, std::move(words));
  const auto read = [=](Options& options, std::string_view text) {
    if (named.read(options, text)) return true;
    const std::optional<double> value = parse_real(text);
    if (!value || !(*value >= interval.first && *value <= interval.second)) return false;
    if (whole && *value != std::floor(*value)) return false;
    options.*member = static_cast<T>(*value);
    return true;
  };
  const auto write = [=](const Options& options) {
    const std::string word = named.write(options);
    return word.empty() ? fmt::format("{}", options.*member) : word;
  };
  return {fmt::format("{}{}a {} from {} to {}", named.values, named.values.empty() ? "" : ", or ",
                      whole ? "whole number" : "number", interval.first, interval.second),
          read, write};
}

Codec flag(bool Options::*member) {
  Codec codec = choice(member, {{"true", true},
                                {"false", false},
                                {"yes", true},
                                {"no", false},
                                {"on", true},
                                {"off", false},
                                {"1", true},
                                {"0", false}});
  codec.values = "true, false";
  return codec;
}

Codec switch_or_auto(Choice Options::*member, const char* yes = "true", const char* no = "false") {
  return choice(member, {{"auto", Choice::automatic}, {yes, Choice::yes}, {no, Choice::no}});
}

Words<int> smoother_names() {
  Words<int> names;
  for (const SmootherKind& kind : smoother_table()) names.emplace_back(kind.name, names.size());
  return names;
}

using O = Options;

std::vector<Option> method_options() {
  constexpr int many = 1000000000;
  return {
      {"tolerance", number(&O::tolerance, {1e-300, 1.0}),
       "A solve succeeds when the recomputed residual is at most this times the load, in the "
       "2-norm."},
      {"absolute_tolerance", number(&O::absolute_tolerance, {0.0, 1e300}),
       "A solve also succeeds when the residual's 2-norm is at most this."},
      {"project_rhs", flag(&O::project_rhs),
       "On a singular system, success is judged on the part of the load that a solution can meet."},
      {"direct_fallback", flag(&O::direct_fallback),
       "Whether a solve may end with a sparse factorization, where that fits in memory and is "
       "cheaper than going on; and whether a setup factors what multigrid cannot serve."},
      {"max_iterations", number(&O::max_iterations, {0, many}), "The most iterations of a solve."},
      {"krylov",
       choice(&O::krylov, {{"auto", KrylovMethod::automatic},
                           {"cg", KrylovMethod::cg},
                           {"gmres", KrylovMethod::gmres},
                           {"bicgstab", KrylovMethod::bicgstab},
                           {"minres", KrylovMethod::minres},
                           {"none", KrylovMethod::stationary}}),
       "auto takes CG where matrix and preconditioner are symmetric, and GMRES otherwise or after "
       "a breakdown. minres, if set before the setup, makes a saddle point's preconditioner "
       "definite. none iterates the preconditioner by itself."},
      {"restart", number(&O::restart, {1, 10000}), "GMRES restarts after this many iterations."},
      {"threads", number(&O::threads, {0, 1024}, {{"auto", 0}}),
       "auto follows OMP_NUM_THREADS. Results are the same bit for bit for any count."},
      {"precision",
       choice(&O::precision, {{"auto", Precision::automatic},
                              {"float", Precision::single},
                              {"double", Precision::full}}),
       "Of the cycle; the solution and its residual are always double. auto takes float unless "
       "that would slow convergence."},
      {"instructions",
       choice(&O::instructions, {{"auto", InstructionChoice::automatic},
                                 {"baseline", InstructionChoice::baseline},
                                 {"avx2", InstructionChoice::avx2},
                                 {"avx512", InstructionChoice::avx512}}),
       "The widest vector instructions to use, where the processor has them. avx512 uses those of "
       "AVX2, which are faster here."},
      {"preconditioner",
       choice(&O::preconditioner,
              {{"multigrid", PreconditionerKind::multigrid},
               {"additive-schwarz", PreconditionerKind::additive_schwarz},
               {"multiplicative-schwarz", PreconditionerKind::multiplicative_schwarz},
               {"multilevel-schwarz", PreconditionerKind::multilevel_schwarz},
               {"interface-schwarz", PreconditionerKind::interface_schwarz}}),
       "The method built on the macroelements."},
      {"agglomeration",
       choice(&O::agglomeration, {{"auto", Agglomeration::automatic},
                                  {"seeded", Agglomeration::seeded},
                                  {"corner", Agglomeration::corner},
                                  {"refined", Agglomeration::refined}}),
       "How macroelements are made. auto is seeded. corner and refined need a mesh."},
      {"block_size", number(&O::block_size, {0, 32}, {{"auto", 0}}),
       "Interleaved unknowns for each node. auto takes it from the mesh or the matrix."},
      {"coarse_size", number(&O::coarse_size, {1, many}),
       "A level of at most this many rows is solved directly."},
      {"max_levels", number(&O::max_levels, {1, 100}), "The most levels, the finest included."},
      {"relax_prolongation", flag(&O::relax_prolongation),
       "Smooths the graph-distance weights of seeded by one Jacobi step."},
      {"sigma_scaling", flag(&O::sigma_scaling),
       "With corner, scales the restriction for equations that were divided by the cell size."},
      {"cycle", number(&O::cycle, {1, 8}, {{"V", 1}, {"W", 2}, {"F", 0}}),
       "A number is the count of corrections from each next level."},
      {"full_multigrid", flag(&O::full_multigrid),
       "A solve's first iteration is a pass of full multigrid, from the coarsest level up."},
      {"smoother", choice(&O::smoother, smoother_names()),
       "Gauss-Seidel and Schwarz sweep forward on the way down and backward on the way up. Unless "
       "this is set, the ladder may take ilu."},
      {"pre_sweeps", number(&O::pre_sweeps, {0, 1000}), "Sweeps before the coarse correction."},
      {"post_sweeps", number(&O::post_sweeps, {0, 1000}),
       "Sweeps after it. The cycle is symmetric when the two counts agree."},
      {"extra_sweeps", flag(&O::extra_sweeps),
       "Doubles both counts for plates, for soft solids, for mild advection, and where diffusion "
       "has a strong direction."},
      {"damping", number(&O::damping, {0.0, 2.0}, {{"auto", 0.0}}),
       "Of the Jacobi smoother. auto is 4/3 over each level's largest eigenvalue."},
      {"measure_contraction", flag(&O::measure_contraction),
       "Setup measures the energy-norm contraction number of one cycle, for the report."},
      {"overlap", number(&O::overlap, {0, 100}), "Layers of nodes added to a Schwarz subdomain."},
      {"subdomain_size", number(&O::subdomain_size, {0, many}, {{"auto", 0}}),
       "The rows that a Schwarz subdomain should have before it is widened."},
      {"coarse_space", flag(&O::coarse_space), "Whether a Schwarz method has a coarse space."},
      {"symmetric_schwarz", flag(&O::symmetric_schwarz),
       "Whether multiplicative Schwarz sweeps back, which CG needs."},
  };
}

std::vector<Option> composite_options() {
  return {
      {"composite_form",
       choice(&O::composite_form, {{"auto", CompositeForm::automatic},
                                   {"algebraic", CompositeForm::algebraic},
                                   {"geometric", CompositeForm::geometric},
                                   {"recovered", CompositeForm::recovered}}),
       "auto takes the form that is measured to gain more."},
      {"alpha", number(&O::alpha, {1.0, 10.0}, {{"4/3", 4.0 / 3.0}, {"estimate", 0.0}}),
       "The fine mesh's weight in the composite operator; estimate takes it from three levels."},
      {"regularity", number(&O::regularity, {0.0, 1.0}, {{"none", 0.0}}),
       "The exponent s of a singularity r^s, which then sets alpha."},
      {"mixed_levels", number(&O::mixed_levels, {1, 25}),
       "How many of the finest levels use their composite operator."},
      {"corrections", number(&O::corrections, {0, 100}, {{"auto", 0}}),
       "Correction solves of the recovered form."},
      {"load_rule",
       choice(&O::load_rule, {{"auto", LoadRule::automatic},
                              {"consistent", LoadRule::consistent},
                              {"interpolated", LoadRule::interpolated},
                              {"lumped", LoadRule::lumped},
                              {"one-point", LoadRule::one_point}}),
       "How the load was integrated, for the composite mesh; a uniform grid hides it."},
      {"curved_boundaries", flag(&O::curved_boundaries),
       "Whether the composite mesh takes gently bent boundaries and interfaces for smooth curves."},
  };
}

/// Those that overrule a part of the plan.
std::vector<Option> plan_options() {
  return {
      {"ladder", switch_or_auto(&O::ladder),
       "Whether other plans are tried where the first is measured to be slow. true has every setup "
       "measure; auto leaves that to the solve unless the matrix is doubtful."},
      {"strength_threshold", number(&O::strength_threshold, {0.0, 1.0}, {{"auto", -1.0}}),
       "A coupling is strong if it is at least this times its row's largest. auto is 0.2 to 0.7, "
       "by the kind of problem and the level."},
      {"prolongation",
       choice(&O::prolongation, {{"auto", ProlongationKind::automatic},
                                 {"tentative", ProlongationKind::tentative},
                                 {"smoothed", ProlongationKind::smoothed},
                                 {"anisotropic", ProlongationKind::anisotropic},
                                 {"advective", ProlongationKind::advective},
                                 {"fourth-order", ProlongationKind::fourth_order},
                                 {"pressure", ProlongationKind::pressure},
                                 {"ideal", ProlongationKind::ideal}}),
       "The kind of prolongation on every seeded level. pressure is the first step of CPR, and "
       "ideal is approximate ideal restriction."},
      {"symmetry", switch_or_auto(&O::symmetry, "symmetric", "nonsymmetric"),
       "Of the matrix without its Dirichlet rows and columns."},
      {"scaling",
       choice(&O::scaling, {{"auto", ScalingKind::automatic},
                            {"none", ScalingKind::off},
                            {"diagonal", ScalingKind::diagonal},
                            {"balance", ScalingKind::balance}}),
       "diagonal scales to a unit diagonal. balance looks for units in which the matrix is "
       "symmetric and the constant is smooth; auto does so where row sums suggest it."},
      {"block_detection", flag(&O::block_detection),
       "Looks for the unknowns of each node in the matrix, if neither a mesh nor block_size "
       "tells."},
      {"block_layout",
       choice(&O::block_layout, {{"auto", BlockLayout::automatic},
                                 {"node", BlockLayout::by_node},
                                 {"component", BlockLayout::by_component}}),
       "Whether the unknowns of a mesh or of block_size go node by node, or component by "
       "component."},
      {"near_nullspace_search", switch_or_auto(&O::near_nullspace_search),
       "Tries the near-nullspace of a symmetric matrix, and computes a better one if CG is slow. "
       "auto does so where it had to be guessed."},
      {"dirichlet_rows",
       choice(&O::dirichlet_rows, {{"auto", DirichletTest::automatic},
                                   {"identity", DirichletTest::identity},
                                   {"none", DirichletTest::off}}),
       "The rows that are solved for at once. auto takes rows of the identity and penalties."},
      {"border_detection", flag(&O::border_detection),
       "Keeps up to 16 dense rows and rows with no diagonal out of the hierarchy."},
      {"null_space_detection", flag(&O::null_space_detection),
       "Finds the null vectors of a singular matrix, and keeps them out of b and x."},
      {"discontinuous", switch_or_auto(&O::discontinuous),
       "Whether the first coarse level joins the copies of each node of a discontinuous Galerkin "
       "method."},
      {"hierarchical_basis", switch_or_auto(&O::hierarchical_basis),
       "Whether the first coarse level is the vertex functions of a hierarchical basis."},
      {"vertex_detection", flag(&O::vertex_detection),
       "Coarsens high-order elements to their vertices first."},
      {"line_detection", flag(&O::line_detection),
       "In a system, makes a coarse node of each line or section through stretched cells."},
      {"mode_mending", flag(&O::mode_mending),
       "Checks rigid-body modes against the matrix, and mends them where they are wrong."},
      {"patches", switch_or_auto(&O::patches),
       "Whether Gauss-Seidel solves for whole macroelements of a system. auto does so for lines, "
       "and where single nodes are measured to be too tightly held."},
      {"constraint_detection", flag(&O::constraint_detection),
       "Keeps rows that no other row refers to, such as those of hanging nodes, out of the "
       "hierarchy."},
      {"reordering", switch_or_auto(&O::reordering),
       "Renumbers the nodes breadth first. auto does so unless their numbering is local."},
      {"rebuild", switch_or_auto(&O::rebuild),
       "Whether an update sets up anew. auto does so once that saves time, as the iterations since "
       "the last setup or a large change of values show; false only where it must."},
  };
}

std::vector<Option> block_options() {
  return {
      {"saddle_point", switch_or_auto(&O::saddle_point),
       "Whether the constraint rows are split from the others. auto does so where the diagonal or "
       "the caller's fields show them."},
      {"schur",
       choice(&O::schur, {{"auto", SchurKind::automatic},
                          {"diagonal", SchurKind::diagonal},
                          {"product", SchurKind::product}}),
       "What stands for a saddle point's Schur complement: the diagonal of B D^-1 B', or that "
       "whole product. auto takes the caller's matrix, or else measures both."},
      {"augmentation", switch_or_auto(&O::augmentation),
       "Whether the constraints are also added to the primal block, as a mild penalty. auto does "
       "so for Lagrange multipliers."},
      {"edge_detection", flag(&O::edge_detection),
       "Asks for the discrete gradient of a matrix that looks like one of edge elements, and "
       "spares it the search for modes."},
      {"complex_method",
       choice(&O::complex_method, {{"auto", ComplexMethod::automatic},
                                   {"parts", ComplexMethod::parts},
                                   {"pairs", ComplexMethod::pairs}}),
       "parts runs one real hierarchy on both parts of a complex vector, and pairs coarsens the "
       "complex matrix itself. auto takes pairs for scalar waves."},
  };
}

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = [] {
    std::vector<Option> all = method_options();
    std::ranges::move(composite_options(), std::back_inserter(all));
    std::ranges::move(plan_options(), std::back_inserter(all));
    std::ranges::move(block_options(), std::back_inserter(all));
    return all;
  }();
  return options;
}

const Option& find_option(std::string_view name) {
  for (const Option& option : all_options()) {
    if (name == option.name) return option;
  }
  std::string known;
  for (const Option& option : all_options())
    known += (known.empty() ? "" : ", ") + std::string(option.name);
  fail(Fault::option, "unknown option '{}'; the options are {}", name, known);
}

}  // namespace

std::span<const OptionInfo> option_table() {
  static const std::vector<OptionInfo> table = [] {
    std::vector<OptionInfo> rows;
    for (const Option& option : all_options()) {
      rows.push_back({option.name, option.codec.values, option.codec.write({}), option.help});
    }
    return rows;
  }();
  return table;
}

Facts default_options() {
  Facts defaults;
  for (const OptionInfo& option : option_table())
    defaults.emplace_back(option.name, option.default_value);
  return defaults;
}

void set_option(Options& options, std::string_view name, std::string_view value) {
  const Option& option = find_option(name);
  if (!option.codec.read(options, trimmed_lower_case(value))) {
    fail(Fault::option, "option {} cannot be '{}'; it takes {}", name, value, option.codec.values);
  }
  options.smoother_is_named |= name == "smoother";
}

std::string get_option(const Options& options, std::string_view name) {
  return find_option(name).codec.write(options);
}

}  // namespace acmg
