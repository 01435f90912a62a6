// The two ways in which the entries of a slice come together, before they are scaled and stored.
#pragma once

#include "linalg/prefetch.hpp"
#include "linalg/sliced_matrix.hpp"

namespace acmg {

/// The steps of one slice, in a workspace that stays in the cache: the diagonal, and then each
/// part.
struct Interleaved {
  std::array<Index, 4> first{};  ///< each part's first step, and the end
  Buffer<Index> columns;         ///< [step][lane], as places
  Buffer<double> values;         ///< as in a Piece, and then one step to spare
};

/// From a level's compressed rows, which have the diagonal first.
class LevelRows {
 public:
  static constexpr bool knows_columns = false;

  LevelRows(const CsrView& a, const SweepOrder& order, Indices place, Range slices)
      : a_(a), order_(order), place_(place), slices_(slices) {}

  template <class Size>
  void interleave(Index slice, Size size, Interleaved& out) const {
    std::fill_n(out.columns.begin(), out.first[3] * slice_lanes,
                slices_.begin * size * slice_lanes);
    std::fill_n(out.values.begin(), std::size_t{slice_lanes} * out.first[3] * size * size, 0.0);
    const auto node = [&](int ahead, int lane) {
      return order_.node_at[std::min(slice + ahead, slices_.end - 1) * slice_lanes + lane];
    };
    for (int lane = 0; lane < slice_lanes && node(0, lane) != none; ++lane) {
      prefetch(a_.start.raw.data() + node(4, lane));
      fetch_(node(2, lane));
      out.first[3] > out.first[2] ? interleave_row<true>(slice, lane, size, out)
                                  : interleave_row<false>(slice, lane, size, out);
    }
  }

 private:
  /// Which part an entry is in cannot be predicted, so nothing here branches.
  template <bool MayLag, class Size>
  void interleave_row(Index slice, int lane, Size size, Interleaved& out) const {
    const Index* const place_of = place_.data();
    const Index i = order_.node_at[slice * slice_lanes + lane];
    const std::size_t first = a_.start[i];
    const Index* const end = a_.column.raw.data() + a_.start[i + 1];
    const double* block = a_.value.data() + first * size * size;
    const auto put = [&, column = out.columns.data() + lane, value = out.values.data() + lane](
                         std::size_t step, Index place) {
      column[step * slice_lanes] = place;
      for (int v = 0; v < size * size; ++v)
        value[step * slice_lanes * size * size + v * slice_lanes] = *block++;
    };
    put(0, place_of[i]);
    const Index length = size * slice_lanes;
    const Index origin = slices_.begin * length;
    const auto before = static_cast<unsigned>(slice * length - origin);
    const auto after = static_cast<unsigned>((slices_.end - slice - 1) * length);
    std::size_t earlier = out.first[0];
    std::size_t later = out.first[1];
    std::size_t lagged = out.first[2];
    for (const Index* j = a_.column.raw.data() + first + 1; j < end; ++j) {
      const Index place = place_of[*j];
      const auto within = static_cast<unsigned>(place - origin);
      const std::size_t is_earlier = within < before;
      const std::size_t is_later = MayLag ? within - before - length < after : 1 - is_earlier;
      const std::size_t other = MayLag ? lagged + (-is_later & (later - lagged)) : later;
      put(other + (-is_earlier & (earlier - other)), place);
      earlier += is_earlier;
      later += is_later;
      lagged += 1 - is_earlier - is_later;
    }
  }

  CsrView a_;
  const SweepOrder& order_;
  Indices place_;
  Range slices_;
  RowPrefetcher fetch_{a_};
};

/// From the caller's scalar rows, into the steps that an earlier piece of the same pattern has.
class CallersRows {
 public:
  static constexpr bool knows_columns = true;

  /// `target` is one thread's workspace.
  CallersRows(const NewValues& given, const SlicedMatrix::Piece& like, Range slices,
              Buffer<Index>& target)
      : given_(given), like_(like), slices_(slices) {
    target.resize(given.row_at.size() + 1);
    target_ = target.data() + 1;
  }

  template <class Size>
  void interleave(Index slice, Size size, Interleaved& out) const {
    copy_columns(slice, size * slice_lanes, out);
    const Index step_values = slice_lanes * size * size;
    std::fill_n(out.values.begin(), std::size_t{1} * out.first[3] * step_values, -0.0);
    target_[none] = out.first[3] * step_values;
    const Index last = slices_.end * size * slice_lanes - 1;
    for (int lane = 0; lane < slice_lanes; ++lane) {
      for (Index step = 0, steps = out.first[3]; step < steps; ++step) {
        for (int c = 0; c < size; ++c)
          target_[out.columns[step * slice_lanes + lane] + c * slice_lanes] =
              step * step_values + c * slice_lanes;
      }
      for (int r = 0; r < size; ++r) {
        const Index place = (slice * size + r) * slice_lanes + lane;
        const auto row = [&](int ahead) {
          return std::max(given_.row_at[std::min(place + ahead * size * slice_lanes, last)], 0);
        };
        prefetch(given_.a.start.raw.data() + row(4));
        fetch_(row(2));
        if (given_.row_at[place] != none)
          scatter_row(place, row(1), &out.values[r * size * slice_lanes + lane]);
      }
    }
  }

 private:
  void copy_columns(Index slice, Index slice_length, Interleaved& out) const {
    const Index origin = slices_.begin * slice_length;
    const Index* start = &like_.start[slice - slices_.begin];
    Index* next = out.columns.data();
    for (int lane = 0; lane < slice_lanes; ++lane) *next++ = slice * slice_length + lane;
    for (int part = earlier_part; part < lagged_part; ++part, start += slices_.size()) {
      for (std::size_t k = std::size_t{slice_lanes} * start[0],
                       end = std::size_t{slice_lanes} * start[1];
           k < end; ++k)
        *next++ = origin + like_.columns->own[k];
    }
    std::copy_n(like_.columns->lagged.data() +
                    (std::size_t{slice_lanes} * start[0] - like_.columns->own.size()),
                slice_lanes * (start[1] - start[0]), next);
  }

  /// The places of a row's columns lie anywhere, so it asks for those of the row that comes `soon`.
  void scatter_row(Index place, Index soon, double* values) const {
    const CsrView& a = given_.a;
    const Index* const place_of = given_.place_of.data();
    const Index* const target = target_;
    for (const Index j : a.columns_of(soon)) prefetch(place_of + j);
    const Index row = given_.row_at[place];
    const Scaling& scaling = given_.scaling;
    const auto scatter = [&](const auto& factor) {
      for (Offset k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
        const Index column = place_of[a.column[k]];
        values[target[column]] = (a.value[k] + 0.0) * factor(std::max(column, 0));
      }
    };
    scaling.empty()
        ? scatter([](Index) { return 1.0; })
        : scatter([&](Index column) { return scaling.row[place] * scaling.column[column]; });
  }

  NewValues given_;
  const SlicedMatrix::Piece& like_;
  Range slices_;
  Index* target_;  ///< for each place and for `none`, where the row in hand has that column
  RowPrefetcher fetch_{given_.a};
};

}  // namespace acmg
