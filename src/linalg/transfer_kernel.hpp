// The passes over one piece of a Transfer.
#pragma once

#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/slices.hpp"
#include "linalg/words.hpp"

namespace acmg {

/// Reads the steps of a piece, for the rows of one pass.
template <class Fill, class IsShort>
struct StepReader {
  Fill fill;
  IsShort is_short;
  const Index* words;
  SplitPointer value;

  /// Where they are scalars.
  [[nodiscard]] Lanes<double> weights(std::size_t step) const {
    const Index* const own = words + step * slice_lanes;
    prefetch(own, 1536);
    if (!is_short) return fill.of_rows(value, step * slice_lanes);
    if (Fill::width > 1) return Lanes<double>::all(own[fill.pass] >> 16 & 0xffff);
    std::array<Index, slice_lanes> upper;
    *reinterpret_cast<Ints*>(&upper) = *reinterpret_cast<const Ints*>(own) >> 16 & 0xffff;
    return fill.of_rows(upper.data());
  }
  Lanes<double> gather(const double* copies, std::size_t step) const {
    if (Fill::width > 1) return Lanes<double>::load(copies + place(step, fill.pass));
    return Lanes<double>::of([&](int lane) { return copies[place(step, lane)]; });
  }
  void scatter_add(Lanes<double> terms, double* copies, std::size_t step) const {
    if (Fill::width > 1) {
      terms += gather(copies, step);
      return terms.store(copies + place(step, fill.pass));
    }
    for (int lane = 0; lane < slice_lanes; ++lane) copies[place(step, lane)] += terms[lane];
  }
  [[nodiscard]] std::size_t place(std::size_t step, int lane) const {
    const unsigned word = words[step * slice_lanes + lane];
    return std::size_t{Fill::width} * (word & (is_short ? 0xffff : ~0U));
  }
};

/// Multiplies by the rows of one fine stretch, or by their transpose. All sums are in double, since
/// they cross from the units of one row to another's.
template <class Real, class Fill, class Fine, class Coarse>
struct TransferKernel {
  using Sums = std::array<Lanes<double>, std::max(capacity_of<Fine>, capacity_of<Coarse>)>;

  const Index* start;
  const Index* column;
  bool is_short;
  SplitPointer value;
  Range slices;
  Fine fine_size;
  Coarse coarse_size;
  bool is_factored;
  const double* modes;
  double* copies;
  Real* fine;

  void prolong() const {
    for_each_slice([&](auto rows, std::size_t place, std::size_t step, std::size_t end) {
      const Fill fill = rows.fill;
      Sums sum;
      for (int r = 0; r < std::max<int>(fine_size, coarse_size); ++r) sum[r] = {};
      for (; step < end; ++step) {
        const Lanes<double> weight = rows.weights(step);
        for (int c = 0; c < coarse_size; ++c) {
          const Lanes<double> x = rows.gather(copies + c * Fill::width, step);
          if (factored()) sum[c] += weight * x;
          for (int r = 0; r < fine_size && !factored(); ++r) sum[r] += block(fill, step, r, c) * x;
        }
      }
      for (int r = 0; r < fine_size; ++r) {
        Real* const out = fine + fill.at(place + r * slice_lanes);
        Lanes<double> total = Lanes<double>::load(out);
        if (modes == nullptr) total += sum[r];
        for (int c = 0; c < coarse_size && modes != nullptr; ++c)
          total += mode(fill, place, r, c) * sum[c];
        total.store(out);
      }
    });
  }

  void restrict(const std::int16_t* exponents) const {
    for_each_slice([&](auto rows, std::size_t place, std::size_t step, std::size_t end) {
      const Fill fill = rows.fill;
      Sums t;
      for (int c = 0; c < std::max<int>(fine_size, coarse_size); ++c) t[c] = {};
      for (int r = 0; r < fine_size; ++r) {
        const std::size_t row = place + r * slice_lanes;
        const Lanes<double> own =
            Lanes<double>::load(fine + fill.at(row)) * fill.powers(exponents + row, 1);
        if (modes == nullptr) t[r] = own;
        for (int c = 0; c < coarse_size && modes != nullptr; ++c)
          t[c] += mode(fill, place, r, c) * own;
      }
      for (; step < end; ++step) {
        const Lanes<double> weight = rows.weights(step);
        for (int c = 0; c < coarse_size; ++c) {
          Lanes<double> term = factored() ? weight * t[c] : block(fill, step, 0, c) * t[0];
          for (int r = 1; r < fine_size && !factored(); ++r) term += block(fill, step, r, c) * t[r];
          rows.scatter_add(term, copies + c * Fill::width, step);
        }
      }
    });
  }

  /// For scalars the two forms are one.
  [[nodiscard]] bool factored() const { return std::is_same_v<Coarse, Fixed<1>> || is_factored; }

  template <class Body>
  void for_each_slice(const Body& body) const {
    const auto run = [&]<class IsShort>(IsShort short_steps) {
      for (Index s = 0; s < slices.size(); ++s) {
        const std::size_t place = std::size_t{slice_lanes} * (slices.begin + s) * fine_size;
        for (Fill fill; fill.pass < Fill::passes; ++fill.pass) {
          for (int r = 0; r < fine_size; ++r)
            prefetch(fine + fill.at(place + r * slice_lanes), 2048);
          body(StepReader<Fill, IsShort>{fill, short_steps, column, value}, place, start[s],
               start[s + 1]);
        }
      }
    };
    // A scalar's step is so cheap that the test would show.
    if constexpr (std::is_same_v<Coarse, Fixed<1>>) {
      if (is_short) return run(std::true_type());
    }
    run(is_short);
  }
  [[nodiscard]] Lanes<double> block(Fill fill, std::size_t step, int r, int c) const {
    return fill.of_rows(value, ((step * fine_size + r) * coarse_size + c) * slice_lanes);
  }
  [[nodiscard]] Lanes<double> mode(Fill fill, std::size_t place, int r, int c) const {
    return fill.of_rows(modes + (place + r * slice_lanes) * coarse_size + c * slice_lanes);
  }
};

}  // namespace acmg
