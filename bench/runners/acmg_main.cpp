// Times acmg through its C interface. Arguments: task (solve, update, reuse, bandwidth, apply,
// serial, report), threads, tolerance, copy, alone, repeats, change, and set.OPTION.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <optional>

#include "common/memory.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "krylov/krylov.hpp"
#include "linalg/product.hpp"
#include "linalg/scaling.hpp"
#include "linalg/vectors.hpp"
#include "runners/acmg_client.hpp"
#include "runners/busy_time.hpp"
#include "runners/yardsticks.hpp"

namespace acmg::bench {
namespace {

int repeats_of(const Job& job) {
  return static_cast<int>(job.number("repeats", 3));
}

/// Times a setup, then `solve`, which returns its iterations.
Timing time_solves(const Job& job, FunctionRef<double(Client&, Vector)> solve) {
  Buffer<double> x = filled(job.sample.system.matrix.rows, 0.0);
  const MemoryMeter meter;  // x is one of the caller's arrays
  Timing timing;
  std::optional<Client> client;
  timing.setup = shortest_time(1, [&] { client.emplace(job); });
  timing.solve = shortest_time(1, [&] { timing.iterations = solve(*client, x); });
  report("memory", meter.peak_bytes());
  for (const char* name : {"peak_bytes", "levels", "operator_complexity"})
    report(name, client->statistic(name));
  timing.residual = job.sample.relative_residual(x);
  return timing;
}

void measure_solve(const Job& job) {
  report("unknowns", job.sample.system.matrix.rows);
  report(time_solves(job, [&](Client& client, Vector x) {
    client.solve(job.sample.system.rhs, x);
    return client.statistic("iterations");
  }));
}

/// The first update after a setup, to D A D. As in a nonlinear problem, D^2 grows with the size of
/// the solution, from 1 to 1 + change.
void measure_update(const Job& job) {
  const gallery::System& system = job.sample.system;
  Csr next = system.matrix;
  Buffer<double> x(system.rhs.size());
  std::optional<Client> client;
  report("setup", shortest_time(1, [&] { client.emplace(job); }));
  client->solve(system.rhs, x);
  const double growth = job.number("change", 0.0) / max_norm(x);
  const auto d = tabulate<double>(next.rows, [&, size = job.sample.block_size()](Index i) {
    return std::sqrt(1 + growth * std::abs(x[i - i % size]));
  });
  Scaling{d, d}.apply_to(next);
  report("update", shortest_time(1, [&] { client->update(next); }));
  client->solve(system.rhs, x);
  report("iterations", client->statistic("iterations"));
}

void measure_reuse(const Job& job) {
  constexpr int many = 8;
  const Buffer<double>& b = job.sample.system.rhs;
  const Index rows = count_of(b);
  const auto loads = tabulate<double>(many * rows, [&](Index k) {
    const Index load = k / rows;
    return b[k % rows] * (1 + 0.1 * std::sin(load * (k + 0.5)));
  });
  Buffer<double> x(loads.size());
  Client client(job);
  const int repeats = repeats_of(job);
  report("one", shortest_time(repeats, [&] { client.solve(b, Vector(x).first(rows)); }));
  report("many", shortest_time(std::min(repeats, 2), [&] { client.solve(loads, x, many); }));
  report("apply", shortest_time(10, [&] { client.apply(b, Vector(x).first(rows)); }));
  report("apply_many", shortest_time(10, [&] { client.apply_many(loads, x, many); }));
}

double cycle_seconds(const Job& job, Client& client) {
  Buffer<double> x(job.sample.system.rhs.size());
  double shortest = not_measured;
  for (int run = 0; run < repeats_of(job); ++run) {
    client.solve(job.sample.system.rhs, x);
    shortest = std::fmin(shortest, client.statistic("cycle_seconds"));
  }
  return shortest;
}

void measure_bandwidth(const Job& job) {
  report("triad", triad_bandwidth());
  report("product", product_seconds(job.sample.system.matrix));
  Client client(job);
  report("cycle", cycle_seconds(job, client));
  report("cycle_bytes", client.statistic("cycle_bytes"));
}

struct CallersMatrix final : Operator {
  explicit CallersMatrix(const Csr& matrix) : a(matrix) {}
  void apply(ConstVector in, Vector out) override { multiply(a, in, out); }
  void apply_transposed(ConstVector in, Vector out) override { multiply(transpose(a), in, out); }
  const Csr& a;
};

/// The textbook loop that a caller would write, on the caller's own matrix and vectors.
int callers_cg(const Csr& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control) {
  Buffer<double> r = tabulate<double>(a.rows, [&](Index i) { return b[i]; });
  Buffer<double> p = filled(a.rows, 0.0);
  Buffer<double> z(a.rows);
  double previous = 1;
  double square_residual = dot(r, r);
  int iterations = 0;
  while (std::sqrt(square_residual) > control.target && iterations < control.max_iterations) {
    m.apply(r, z);
    const double energy = dot(r, z);
    const double beta = energy / std::exchange(previous, energy);
    parallel_for(a.rows, [&](Index i) { p[i] = z[i] + beta * p[i]; });
    multiply(a, p, z);
    const double alpha = energy / dot(p, z);
    square_residual = parallel_sum(a.rows, [&](Index i) {
      x[i] += alpha * p[i];
      r[i] -= alpha * z[i];
      return r[i] * r[i];
    });
    ++iterations;
  }
  return iterations;
}

void measure_apply(const Job& job) {
  const Csr& a = job.sample.system.matrix;
  const Buffer<double>& b = job.sample.system.rhs;
  // The margin covers the drift of the iteration's own residual from the true one.
  const KrylovControl control{0.9 * job.tolerance() * norm(b), 500, 50, {}};
  report(time_solves(job, [&](Client& client, Vector x) -> double {
    fill(x, 0);
    if (job.sample.symmetric) return callers_cg(a, client, b, x, control);
    CallersMatrix matrix(a);
    return gmres(matrix, client, b, x, control).iterations;
  }));
  Client client(job);
  Buffer<double> z(a.rows);
  report("apply", shortest_time(10, [&] { client.apply(b, z); }));
  report("cycle", cycle_seconds(job, client));
}

/// With two threads, twice the elapsed time less their work is the time in which one worked alone.
/// If they sleep when idle the processor time tells that work too, and waking up then counts.
void measure_serial_share(const Job& job) {
  double by_work = not_measured;
  double by_sleep = not_measured;
  for (int run = 0; run < repeats_of(job); ++run) {
    const BusyTime before = busy_time();
    const std::clock_t start = std::clock();
    const Stopwatch watch;
    const Client client(job);
    const double elapsed = watch.seconds();
    const auto alone = [&](double work) { return (2 * elapsed - work) / work; };
    by_sleep =
        std::fmin(by_sleep, alone(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC));
    const BusyTime after = busy_time();
    const double in_loops = after.in_loops - before.in_loops;
    if (in_loops > 0)
      by_work = std::fmin(by_work, alone(elapsed - in_loops + after.worked - before.worked));
  }
  report("serial_share", by_work);
  report("asleep", by_sleep);
}

void print_report(const Job& job) {
  for (int run = 0; run < repeats_of(job); ++run) {
    Client client(job);
    Buffer<double> x(job.sample.system.rhs.size());
    client.solve(job.sample.system.rhs, x);
    fmt::print("{}\n", client.text_report());
  }
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  using namespace acmg::bench;
  return run_job(argc, argv, [](const Job& job) {
    const acmg::ThreadScope threads(static_cast<int>(job.number("threads", 2)));
    const std::map<std::string, void (*)(const Job&)> tasks{
        {"solve", measure_solve}, {"update", measure_update},
        {"reuse", measure_reuse}, {"bandwidth", measure_bandwidth},
        {"apply", measure_apply}, {"serial", measure_serial_share},
        {"report", print_report}};
    const auto task = tasks.find(job.text("task"));
    (task == tasks.end() ? measure_solve : task->second)(job);
  });
}
