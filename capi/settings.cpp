// What a solver is told ahead of its setup: options, the caller's own spaces, and callbacks.
#include "arguments.hpp"
#include "core/parallel.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "linalg/from_arrays.hpp"

using namespace acmg;
using namespace acmg::capi;

acmg_status acmg_set_option(acmg_solver* solver, const char* name, const char* value) {
  return guarded(__func__, solver, [&] {
    set_option(solver->solver.options, required_text(name, "name"), required_text(value, "value"));
  });
}

acmg_status acmg_get_option(acmg_solver* solver, const char* name, const char** value) {
  return guarded(__func__, solver, [&] {
    required(value, "value");
    solver->text = get_option(solver->solver.options, required_text(name, "name"));
    *value = solver->text.c_str();
  });
}

int32_t acmg_option_count() {
  int32_t count = 0;
  guarded(__func__, [&] { count = count_of(option_table()); });
  return count;
}

acmg_status acmg_option_info(int32_t index, const char** name, const char** values,
                             const char** default_value, const char** help) {
  return guarded(__func__, [&] {
    const std::span<const OptionInfo> table = option_table();
    if (index < 0 || index >= count_of(table)) {
      fail(Fault::argument, "index is {}, but the options are 0 to {}", index, table.size() - 1);
    }
    required(name, "name");
    required(values, "values");
    required(default_value, "default_value");
    required(help, "help");
    *name = table[index].name;
    *values = table[index].values.c_str();
    *default_value = table[index].default_value.c_str();
    *help = table[index].help;
  });
}

acmg_status acmg_set_near_nullspace(acmg_solver* solver, int64_t n, int32_t count,
                                    const double* vectors) {
  return guarded(__func__, solver, [&] {
    const Index rows = checked_count(n, "rows");
    const ConstVector given =
        required_array(vectors, n * checked_count(count, "vectors"), "vectors");
    check_finite(given, "vectors", 0);
    if (count == 0) {
      solver->near_nullspace = {};
      return;
    }
    Table table{rows, count, Buffer<double>(given.size())};
    const ThreadScope threads(solver->solver.options.threads);
    parallel_for(rows, [&](Index i) {
      for (Index v = 0; v < count; ++v) table[i][v] = given[v * n + i];
    });
    solver->near_nullspace = std::make_shared<Table>(std::move(table));
  });
}

acmg_status acmg_set_prolongations(acmg_solver* solver, int32_t count,
                                   const acmg_matrix* const* prolongations) {
  return guarded(__func__, solver, [&] {
    std::vector<Held<CsrView>> chain;
    for (const acmg_matrix* p :
         required_array(prolongations, checked_count(count, "prolongations"), "prolongations")) {
      if (p == nullptr) fail(Fault::argument, "the prolongation of level {} is NULL", chain.size());
      real_matrix(p, "a prolongation");
      if (!chain.empty() && p->view()->rows != chain.back()->columns) {
        fail(Fault::matrix,
             "the prolongation of level {} has {} rows, but that of level {} has {} columns; give "
             "the finest first",
             chain.size(), p->view()->rows, chain.size() - 1, chain.back()->columns);
      }
      // It outlives the call, which a view's arrays need not.
      chain.push_back(p->read_again ? std::make_shared<Csr>(copy_of(*p->view())) : p->view());
    }
    solver->prolongations = std::move(chain);
  });
}

acmg_status acmg_set_subdomains(acmg_solver* solver, int64_t count, const int32_t* subdomain_start,
                                const int32_t* rows, int32_t base) {
  return guarded(__func__, solver, [&] {
    const ThreadScope threads(solver->solver.options.threads);
    Lists subdomains;
    subdomains.start = checked_offsets("subdomain_start", subdomain_start,
                                       checked_count(count, "subdomains"), base, Fault::argument);
    const Indices given = required_array(rows, subdomains.start.back(), "rows");
    subdomains.items = tabulate<Index>(count_of(given), [&](Index k) {
      if (given[k] < base) {
        fail(Fault::argument, "rows[{}] is {}, but with base {} the first row is {}", k + base,
             given[k], base, base);
      }
      return given[k] - base;
    });
    solver->subdomains = std::move(subdomains);
  });
}

acmg_status acmg_set_log(acmg_solver* solver, acmg_log_callback log, void* context) {
  return guarded(__func__, solver, [&] {
    auto& listener = solver->solver.log.on_message;
    listener = nullptr;
    if (log == nullptr) return;
    listener = [=](Severity severity, const std::string& message) {
      log(context, static_cast<int32_t>(severity), message.c_str());
    };
  });
}

acmg_status acmg_set_progress(acmg_solver* solver, acmg_progress_callback progress, void* context) {
  return guarded(__func__, solver, [&] {
    auto& listener = solver->solver.log.on_progress;
    listener = nullptr;
    if (progress == nullptr) return;
    listener = [=](const char* stage, double fraction) {
      return progress(context, stage, fraction) != 0;
    };
  });
}
