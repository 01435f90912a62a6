#include <fmt/format.h>

#include "core/facts.hpp"
#include "driver/contest.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"

namespace acmg::bench {

void iterations_section(Session& session) {
  print_table_head("Iterations and size", "Each problem at its full size, and at a tenth of it.",
                   {"problem", "unknowns", "iterations", "unknowns", "iterations", "levels",
                    "operator complexity"});
  for (const auto& [full, tenth] : session.full_and(Scale::tenth)) {
    const Readings small = session.acmg(tenth);
    const Readings big = session.acmg(full);
    print_row({full.name, grouped(small["unknowns"]), fixed(small["iterations"], 0),
               grouped(big["unknowns"]), fixed(big["iterations"], 0), fixed(big["levels"], 0),
               fixed(big["operator_complexity"], 2)});
  }
}

namespace {

void print_updates(Session& session) {
  print_table_head(
      "Updates",
      "The first update after a setup, over that setup; both include making the matrix from plain "
      "arrays. The values grow with the size of the solution, by up to 5% or 50%.",
      {"problem", "iterations", "5%: update", "iterations", "50%: update", "iterations"});
  std::map<std::string, std::vector<double>> shares;
  for (const Case& system : session.cases(Scale::full)) {
    std::vector<std::string> row{system.name, fixed(session.acmg(system)["iterations"], 0)};
    for (const char* change : {"change=0.05", "change=0.5"}) {
      double setup = not_measured;
      double update = not_measured;
      Readings readings;
      for (int run = 0; run < session.settings.repeats; ++run) {
        readings = session.acmg(system, {"task=update", change, fmt::format("run={}", run)});
        setup = std::fmin(setup, readings["setup"]);
        update = std::fmin(update, readings["update"]);
      }
      shares[change].push_back(update / setup);
      row.insert(row.end(), {percent(update / setup), fixed(readings["iterations"], 0)});
    }
    print_row(row);
  }
  print_row({"geometric mean", "", percent(geometric_mean(shares["change=0.05"])), "",
             percent(geometric_mean(shares["change=0.5"])), ""});
}

}  // namespace

void reuse_section(Session& session) {
  print_updates(session);
  print_table_head("Several right-hand sides", "Eight vectors at once.",
                   {"problem", "acmg_solve_many, s", "over one", "acmg_apply_many, over one"});
  for (const Case& system : session.cases(Scale::full)) {
    const Readings reuse = session.acmg(system, {"task=reuse"});
    print_row({system.name, three_digits(reuse["many"]), fixed(reuse["many"] / reuse["one"], 1),
               fixed(reuse["apply_many"] / reuse["apply"], 1)});
  }
}

void bandwidth_section(Session& session) {
  print_table_head(
      "Bandwidth and work",
      "The bytes that a cycle must move (`cycle_bytes`) over its time, beside a STREAM "
      "triad in the same process. A product is one CSR matrix-vector product in double "
      "on 2 threads, renumbered for locality.",
      {"problem", "cycle, MB", "cycle, GB/s", "triad, GB/s", "share", "product, ms",
       "setup in products", "solve in products"});
  for (const Case& system : session.cases(Scale::full)) {
    const Readings r = session.acmg(system, {"task=bandwidth"});
    const Readings times = session.acmg(system);
    const double rate = r["cycle_bytes"] / r["cycle"];
    print_row({system.name, fixed(r["cycle_bytes"] / 1e6, 0), fixed(rate / 1e9, 1),
               fixed(r["triad"] / 1e9, 1), percent(rate / r["triad"]),
               three_digits(1e3 * r["product"]), fixed(times["setup"] / r["product"], 0),
               fixed(times["solve"] / r["product"], 0)});
  }
}

void apply_section(Session& session) {
  print_table_head(
      "In the caller's own Krylov loop",
      "Threaded CG or GMRES around `acmg_apply`, with the caller's matrix and vectors "
      "in the mesher's numbering. The ratio is to the best peer on the reordered matrix.",
      {"problem", "iterations", "setup plus solve, s", "ratio", "acmg_apply, ms",
       "internal cycle, ms", "apply over cycle"});
  std::vector<double> ratios;
  for (const Case& system : session.cases(Scale::full)) {
    const Readings r = session.acmg(system, {"task=apply"});
    ratios.push_back(run_contest(session, system, Numbering::reordered).best.seconds /
                     session.seconds(r));
    print_row({system.name, fixed(r["iterations"], 0), three_digits(session.seconds(r)),
               fixed(ratios.back(), 2), three_digits(1e3 * r["apply"]),
               three_digits(1e3 * r["cycle"]), fixed(r["apply"] / r["cycle"], 2)});
  }
  print_row({"geometric mean", "", "", fixed(geometric_mean(ratios), 2), "", "", ""});
}

void threads_section(Session& session) {
  print_table_head(
      "Threads",
      "The time on 1 thread over the time on 2. The serial share is the part of a setup's work "
      "during which the other thread has none. With `OMP_WAIT_POLICY=passive` that thread sleeps "
      "instead of spinning, and the time to wake it is added.",
      {"problem", "1 thread, s", "setup", "solve", "both", "serial share of setup",
       "with sleeping threads"});
  for (const Case& system : session.cases(Scale::full)) {
    const Readings two = session.acmg(system);
    const Readings one = session.acmg(system, {"threads=1"});
    const Readings serial = session.acmg(system, {"task=serial", "repeats=6"});
    // Unbound, a woken thread is often put on its waker's core.
    const Readings sleeping = session.acmg(system, {"task=serial", "repeats=6"},
                                           {"OMP_WAIT_POLICY=passive", "OMP_PROC_BIND=true"});
    print_row({system.name, three_digits(session.seconds(one)),
               fixed(one["setup"] / two["setup"], 2), fixed(one["solve"] / two["solve"], 2),
               fixed(session.seconds(one) / session.seconds(two), 2),
               percent(serial["serial_share"]), percent(sleeping["asleep"])});
  }
}

void instructions_section(Session& session) {
  print_table_head("Instruction sets",
                   "Setup plus solve with `instructions=baseline`, over that with the default.",
                   {"problem", "baseline over default"});
  for (const Case& system : session.cases(Scale::full)) {
    const double baseline = session.seconds(session.acmg(system, {"set.instructions=baseline"}));
    print_row({system.name, fixed(baseline / session.seconds(session.acmg(system)), 2)});
  }
}

}  // namespace acmg::bench
