#include "tools/cli/job.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/tables.hpp"
#include "tools/io/writers.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

const Flag estimate_flag{"--error-estimate", "FILE",
                         "Write the estimated error of the plain solution at each node"};

std::vector<Flag> composite_input_flags() {
  return {
      {"--coarse-matrix", "FILE", "For the geometric form, the matrix on the parent mesh"},
      {"--coarse-rhs", "FILE", "Its load"},
      {"--coarse-rows", "FILE",
       "The fine row, from 1, of each of its rows, unless they come in rising order"},
      {"--alpha", "FILE", "An alpha for each row"},
      {"--regions", "FILE", "The material of each element"},
      {"--groups", "", "Take the materials from the Gmsh file's physical groups"},
      {"--source", "FILE", "The source f at each node, or a column for each body force"},
  };
}

/// The flags of a plain solve that a composite one can honour.
std::vector<Flag> composite_flags() {
  std::vector<Flag> flags = Job::flags();
  std::erase_if(flags, [](const Flag& flag) {
    return flag.name == "--guess" || flag.name == "--prolongation" || flag.name == "--subdomains" ||
           flag.name == "--fields" || flag.name == "--schur" || flag.name == "--gradient";
  });
  for (Flag& flag : flags) {
    if (flag.name == "--rhs" || flag.name == "--elements") flag.use = Flag::Use::required;
  }
  for (const Flag& flag : composite_input_flags()) flags.push_back(flag);
  flags.push_back(estimate_flag);
  return flags;
}

void check_composite_flags(const Arguments& arguments) {
  const bool coarse = arguments.has("--coarse-matrix");
  if (arguments.has("--coarse-rhs") != coarse || (arguments.has("--coarse-rows") && !coarse)) {
    fail(Fault::argument, "the geometric form needs both --coarse-matrix and --coarse-rhs");
  }
  if (arguments.has("--regions") && arguments.has("--groups")) {
    fail(Fault::argument, "give --regions or --groups, not both");
  }
  std::vector<Flag> inputs = input_flags();
  for (const Flag& flag : composite_input_flags()) inputs.push_back(flag);
  check_output_paths(arguments, inputs, {estimate_flag});
}

/// Reads the files of the composite command's own flags into its handle.
void give_extra_inputs(const Arguments& arguments, const Inputs& inputs, Console& console,
                       acmg_composite* composite) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  const auto vector = [&](const char* flag, Index length) {
    Table table = parse_vectors(open(flag), length, log);
    if (table.rows != 1) {
      fail(Fault::file, "{} holds {} vectors, but {} takes one", arguments.value(flag), table.rows,
           flag);
    }
    return std::move(table.values);
  };
  if (arguments.has("--coarse-matrix")) {
    Csr a = parse_matrix(open("--coarse-matrix"), log);
    const Buffer<double> b = vector("--coarse-rhs", a.rows);
    Buffer<Index> rows;
    if (arguments.has("--coarse-rows")) rows = parse_labels(open("--coarse-rows"), a.rows, log);
    check(acmg_composite_set_coarse(composite, make_handle(a).get(), a.rows, b.data(),
                                    rows.empty() ? nullptr : rows.data(), 1));
  }
  if (const Index rows = inputs.matrix.rows; arguments.has("--alpha")) {
    check(acmg_composite_set_alpha(composite, rows, vector("--alpha", rows).data()));
  }
  const Mesh& mesh = inputs.mesh.value();
  if (arguments.has("--source")) {
    const Table columns = parse_vectors(open("--source"), mesh.nodes, log);
    const Buffer<double> f = tabulate<double>(count_of(columns.values), [&](Index k) {
      return columns[k % columns.rows][k / columns.rows];
    });
    check(acmg_composite_set_source(composite, count_of(f), f.data()));
  }
  if (arguments.has("--regions")) {
    const Buffer<Index> labels = parse_labels(open("--regions"), mesh.elements.size(), log);
    check(acmg_composite_set_regions(composite, count_of(labels), labels.data()));
  } else if (arguments.has("--groups")) {
    if (inputs.groups.empty()) fail(Fault::argument, "--groups needs a Gmsh file as --elements");
    check(acmg_composite_set_regions(composite, count_of(inputs.groups), inputs.groups.data()));
  }
}

/// Writes a system whose solution is x: for the recovered form, A and b - T x.
void export_composite_system(const std::string& folder, const Job& job, acmg_composite* composite,
                             ConstVector x) {
  const Index rows = count_of(x);
  Buffer<double> load(rows);
  MatrixHandle composed;
  const std::string form = fact_named(statistics_of(job.solver()).composite, "form");
  if (form == "plain") {
    std::ranges::copy(job.inputs().loads[0], load.begin());
  } else if (form == "recovered") {
    check(acmg_composite_correction(job.solver(), composite, rows, x.data(), load.data()));
    for (Index row = 0; row < rows; ++row) load[row] = job.inputs().loads[0][row] - load[row];
  } else {
    check(acmg_composite_operator(job.solver(), composite, composed.out(), rows, load.data()));
  }
  make_folder(folder);
  write_matrix(folder + "/composite_A.mtx",
               matrix_in(composed.get() != nullptr ? composed.get() : job.matrix()));
  write_vectors(folder + "/composite_b.mtx", load);
}

ExitStatus run_composite(const Arguments& arguments, Console& console) {
  check_composite_flags(arguments);
  Job job(arguments, console);
  const Table& loads = job.inputs().loads;
  if (job.inputs().is_complex)
    fail(Fault::argument, "the values are complex; the composite mesh takes real ones");
  if (loads.rows != 1) {
    fail(Fault::argument, "{} holds {} right-hand sides; the composite mesh takes one",
         arguments.value("--rhs"), loads.rows);
  }
  const Index rows = loads.columns;
  CompositeHandle composite;
  check(
      acmg_composite_create(job.matrix(), job.mesh(), rows, loads.values.data(), composite.out()));
  give_extra_inputs(arguments, job.inputs(), console, composite.get());

  Solution solution{Table::zeros(1, rows), Buffer<double>(rows)};
  check(acmg_composite_solve(job.solver(), composite.get(), rows, solution.x.values.data(),
                             solution.error_estimate.data()));
  if (arguments.has(estimate_flag.name)) {
    write_vectors(arguments.value(estimate_flag.name), solution.error_estimate);
  }
  if (arguments.has("--export")) {
    export_composite_system(arguments.value("--export"), job, composite.get(), solution.x[0]);
  }
  return job.finish(solution);
}

}  // namespace

Command composite_command() {
  return {"composite", "Solve for more accurate nodal values, from the same matrix",
          composite_flags(), run_composite};
}

}  // namespace acmg::cli
