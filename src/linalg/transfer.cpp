#include "linalg/transfer.hpp"

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/transfer_kernel.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// Each lane pads with a copy of its own, since additions to one address wait for each other.
constexpr Index padding_copies = slice_lanes;

/// `copy_of` is `none` for every coarse node before and after.
Transfer::Piece slice_weights(const Csr& w, double scale, const SweepOrder& fine,
                              const Stretch& stretch, const SweepOrder& coarse,
                              Indices coarse_place, Buffer<Index>& copy_of) {
  const Range slices = stretch.slices;
  Transfer::Piece piece;
  const auto entries_of = [&](Index s, int lane) {
    const Index node = fine.node_at[(slices.begin + s) * slice_lanes + lane];
    return node == none ? std::pair<Offset, Index>{w.start[stretch.nodes.begin], 0}
                        : std::pair<Offset, Index>{w.start[node], count_of(w.columns_of(node))};
  };
  piece.start.resize(slices.size() + 1);
  for (Index s = 0; s < slices.size(); ++s) {
    Index steps = 0;
    for (int lane = 0; lane < slice_lanes; ++lane)
      steps = std::max(steps, entries_of(s, lane).second);
    piece.start[s + 1] = steps;
  }
  piece.column.resize(std::size_t{slice_lanes} *
                      counts_to_offsets(piece.start, "weights of a stretch"));

  // The copies come in the order in which the stretch's nodes first name them.
  const Offset first = w.start[stretch.nodes.begin];
  const Index count = w.start[stretch.nodes.end] - first;
  Buffer<Index> copied(padding_copies + std::min(count, w.columns) + 1);
  Buffer<Index> words(count + 1);
  words.back() = 0;
  Index copies = padding_copies;
  for (Index k = 0; k < count; ++k) {
    Index& copy = copy_of[w.column[first + k]];
    if (copy == none) copied[copy = copies++] = w.column[first + k];
    words[k] = copy * coarse.block_size;
  }
  const std::size_t area = w.block.area();
  const double* const values = w.block_at(first);
  // Adding this leaves the nearest integer in the lowest bits.
  constexpr double rounder = 0x1.8p52;
  const auto short_of = [&](Index k) {
    return std::bit_cast<std::uint64_t>(values[k] * scale + rounder) & 0xffff;
  };
  std::uint64_t misfit = area > 1 || copies * coarse.block_size > 0xffff ? 1 : 0;
  for (Index k = 0; k < count; ++k) {
    const double stored =
        std::bit_cast<double>(std::bit_cast<std::uint64_t>(rounder) + short_of(k));
    misfit |= std::bit_cast<std::uint64_t>(stored - rounder) ^
              std::bit_cast<std::uint64_t>(values[k] * scale);
  }
  for (Index k = 0; k < count && misfit == 0; ++k)
    words[k] |= static_cast<Index>(short_of(k) << 16);
  if (misfit != 0) piece.value = SplitValues(piece.column.size() * area);

  for (Index s = 0; s < slices.size(); ++s) {
    const std::size_t begin = piece.start[s];
    const Index steps = piece.start[s + 1] - piece.start[s];
    for (int lane = 0; lane < slice_lanes; ++lane) {
      const auto [entry, length] = entries_of(s, lane);
      const Index at = entry - first;
      Index* const out = piece.column.data() + begin * slice_lanes + lane;
      const Index padding = lane * coarse.block_size;
      for (Index t = 0; t < steps; ++t)
        out[t * slice_lanes] =
            padding ^ ((padding ^ words[std::min(at + t, count)]) & -Index{t < length});
      for (std::size_t v = 0; misfit != 0 && v < steps * area; ++v)
        piece.value.set((begin * area + v) * slice_lanes + lane,
                        v < length * area ? values[at * area + v] * scale : 0.0);
    }
  }
  if (std::ranges::count(piece.value.low, 0) == std::ssize(piece.value.low))
    release(piece.value.low);
  piece.coarse_place.assign(copies, 0);
  for (Index copy = padding_copies; copy < copies; ++copy) {
    piece.coarse_place[copy] = coarse_place[copied[copy]];
    copy_of[copied[copy]] = none;
  }
  return piece;
}

}  // namespace

Csr Prolongation::blocks() const {
  const int size = modes.empty() ? components : modes.rows / weights.rows;
  Csr p{weights.rows, weights.columns, weights.start, weights.column, {}, {size, components}};
  p.value.resize(p.entries() * p.block.area());
  with_block_shape(size, components, [&](auto height, auto width) {
    const auto fill_rows = [&](Range rows) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
          for (int v = 0; v < height * width && modes.empty(); ++v)
            p.block_at(k)[v] = v % (width + 1) == 0 ? weights.value[k] : 0.0;
          if (modes.empty()) continue;
          multiply_blocks(weights.value[k], modes[i * height].data(),
                          basis[p.column[k] * width].data(), p.block_at(k), height, width, width);
        }
      }
    };
    vectorized_ranges(p.rows, fill_rows, 256);
  });
  return p;
}

Transfer::Transfer(Prolongation p, std::shared_ptr<const SweepOrder> fine,
                   std::shared_ptr<const SweepOrder> coarse)
    : fine_(std::move(fine)),
      coarse_(std::move(coarse)),
      is_factored_(p.is_factored()),
      nonzeros_(std::int64_t{1} * p.weights.entries() * fine_->block_size * coarse_->block_size),
      scale_(power_of_two(std::clamp(std::ilogb(max_norm(p.weights.value)), -1000, 1000)) *
             short_weight_unit),
      pieces_(fine_->stretches.size()),
      basis_(std::move(p.basis)) {
  const Buffer<Index> coarse_place = coarse_->places();
  PerThread<Buffer<Index>> copies;
  run_tasks(count_of(pieces_), [&](Index s) {
    copies.local().resize(coarse_->nodes, none);
    run_with(instruction_set(), [&] {
      pieces_[s] = slice_weights(p.weights, 1 / scale_, *fine_, fine_->stretches[s], *coarse_,
                                 coarse_place, copies.local());
    });
  });

  std::int64_t total = 0;
  for (Piece& piece : pieces_)
    piece.first_copy =
        static_cast<Index>(std::exchange(total, total + std::ssize(piece.coarse_place)));
  Buffer<Index> coarse_lane(checked_count(total, "copies of coarse nodes"));
  run_tasks(count_of(pieces_), [&](Index s) {
    std::ranges::transform(
        pieces_[s].coarse_place, &coarse_lane[pieces_[s].first_copy], [&](Index place) {
          return place == 0 ? none
                            : place / coarse_->slice_length() * slice_lanes + place % slice_lanes;
        });
  });
  copies_of_ = group_by_label(coarse_lane, count_of(coarse_->node_at));
  use_width(1);

  if (p.modes.empty()) return;
  modes_.resize(std::size_t{1} * fine_->vector_length() * p.components);
  parallel_for(fine_->vector_length(), [&](Index place) {
    const Index unknown = fine_->unknown_of(place);
    double* const out = &modes_[std::size_t{1} * (place - place % slice_lanes) * p.components +
                                place % slice_lanes];
    for (int c = 0; c < p.components; ++c)
      out[c * slice_lanes] = unknown == none ? 0.0 : p.modes[unknown][c];
  });
}

void Transfer::use_width(int width) {
  const std::size_t copies = pieces_.back().first_copy + pieces_.back().coarse_place.size();
  copies_.resize(std::max(copies_.size(), copies * coarse_->block_size * width));
}

/// Calls body(piece, kernel) for each piece, in parallel.
template <class Body>
void Transfer::for_each_piece(SlicedVector& fine, const Body& body) {
  use_width(fine.width());
  run_tasks(count_of(pieces_), [&](Index s) {
    const Piece& piece = pieces_[s];
    fine.visit([&]<class Real>(Real* values) {
      with_lanes<double>(fine.width(), [&]<class Fill>(Fill) {
        with_block_shape(fine_->block_size, coarse_->block_size, [&]<class F, class C>(F f, C c) {
          run_with(instruction_set(), [&] {
            body(piece, TransferKernel<Real, Fill, F, C>{
                            piece.start.data(),
                            piece.column.data(),
                            piece.is_short(),
                            {piece.value, !fine.in_float()},
                            fine_->stretches[s].slices,
                            f,
                            c,
                            is_factored_,
                            modes_.empty() ? nullptr : modes_.data(),
                            &copies_[std::size_t{Fill::width} * piece.first_copy * c],
                            values});
          });
        });
      });
    });
  });
}

void Transfer::add_prolonged(SlicedVector& coarse, SlicedVector& fine) {
  for_each_piece(fine, [&]<class Real, class Fill, class F, class C>(
                           const Piece& piece, const TransferKernel<Real, Fill, F, C>& kernel) {
    constexpr std::size_t width = Fill::width;
    const C size = kernel.coarse_size;
    const Real* const x = coarse.data<Real>();
    double* copy = kernel.copies;
    for (const Index& place : piece.coarse_place) {
      prefetch(x + width * *std::min(&place + 16, &piece.coarse_place.back()));
      std::array<double, capacity_of<C> * width> own;
      double* const plain = basis_.empty() ? copy : own.data();
      for (int c = 0; c < size; ++c) {
        for (std::size_t v = 0; v < width; ++v)
          plain[c * width + v] = scale_ * x[(place + c * slice_lanes) * width + v];
      }
      if (!basis_.empty()) {
        const Index node = std::max(coarse_->node_of(place), 0);
        multiply_blocks(1, basis_[node * size].data(), own.data(), copy, size, size,
                        Fixed<Fill::width>{});
      }
      copy += size * width;
    }
    kernel.prolong();
  });
}

void Transfer::restrict_to(const Exponents& coarse_exponents, SlicedVector& coarse,
                           const Exponents& fine_exponents, SlicedVector& fine, double factor) {
  for_each_piece(fine, [&](const Piece& piece, const auto& kernel) {
    std::fill_n(kernel.copies, piece.coarse_place.size() * kernel.coarse_size * fine.width(), 0.0);
    kernel.restrict(fine_exponents.data());
  });
  const auto add_up = [&]<class Real, class Size, class Width>(Real* out, Size size, Width width) {
    const auto add_node = [&](Index k) {
      if (const std::size_t soon = copies_of_.start[k] + 24; soon < copies_of_.items.size())
        prefetch(&copies_[std::size_t{1} * copies_of_.items[soon] * size * width]);
      const Index node = coarse_->node_at[k];
      if (node == none) return;
      DenseBlock<Size, Width> sum;
      std::fill_n(sum.begin(), size * width, 0.0);
      for (const std::size_t copy : copies_of_[k]) {
        for (int e = 0; e < size * width; ++e) sum[e] += copies_[copy * size * width + e];
      }
      for (int c = 0; c < size; ++c) {
        const std::size_t place = (k / slice_lanes * size + c) * slice_lanes + k % slice_lanes;
        const double scale = factor * scale_ * power_of_two(-coarse_exponents[place]);
        std::array<double, Width::value> total{};
        if (basis_.empty()) std::copy_n(&sum[c * width], Width::value, total.begin());
        for (int e = 0; e < basis_.columns; ++e) {
          for (int v = 0; v < width; ++v)
            total[v] += basis_[node * size + e][c] * sum[e * width + v];
        }
        for (int v = 0; v < width; ++v)
          out[place * width + v] = static_cast<Real>(scale * total[v]);
      }
    };
    vectorized_ranges(
        copies_of_.size(),
        [&](Range own) {
          for (Index k = own.begin; k < own.end; ++k) add_node(k);
        },
        512);
  };
  coarse.visit([&](auto* out) {
    with_block_size(coarse_->block_size, [&](auto size) {
      coarse.width() == 1 ? add_up(out, size, Fixed<1>{}) : add_up(out, size, Fixed<batch_width>{});
    });
  });
}

Csr Transfer::to_csr() const {
  const int size = coarse_->block_size;
  Prolongation p{csr_with_shape(fine_->nodes, coarse_->nodes), is_factored_ ? size : 1, {}, basis_};
  Csr& w = p.weights;
  if (!is_factored_) w.block = {fine_->block_size, size};
  // Calls body(piece, node, lane, where its steps begin and end).
  const auto for_each_row = [&](const auto& body) {
    run_tasks(count_of(pieces_), [&](Index s) {
      const Piece& piece = pieces_[s];
      const Index first = fine_->stretches[s].slices.begin * slice_lanes;
      for (Index k = 0; k < (count_of(piece.start) - 1) * slice_lanes; ++k) {
        if (fine_->node_at[first + k] != none)
          body(piece, fine_->node_at[first + k], k % slice_lanes, &piece.start[k / slice_lanes]);
      }
    });
  };
  for_each_row([&](const Piece& piece, Index node, int lane, const Index* steps) {
    Index length = 0;
    for (std::size_t step = steps[0], end = steps[1]; step < end; ++step)
      length +=
          (piece.column[step * slice_lanes + lane] & piece.column_bits()) >= padding_copies * size
              ? 1
              : 0;
    w.start[node + 1] = length;
  });
  w.allocate_from_row_lengths();
  const Buffer<Index> node_at_place = tabulate<Index>(
      coarse_->vector_length(), [&](Index place) { return coarse_->node_of(place); });
  for_each_row([&](const Piece& piece, Index node, int lane, const Index* steps) {
    std::size_t step = steps[0];
    for (Offset k = w.start[node], end = w.start[node + 1]; k < end; ++k, ++step) {
      const Index word = piece.column[step * slice_lanes + lane];
      const Index column = word & piece.column_bits();
      w.column[k] = node_at_place[piece.coarse_place[size == 1 ? column : column / size]];
      for (std::size_t v = 0, area = w.block.area(); v < area; ++v)
        w.value[k * area + v] =
            scale_ * (piece.is_short() ? word >> 16 & 0xffff
                                       : piece.value[(step * area + v) * slice_lanes + lane]);
    }
  });
  if (!is_factored_) return std::move(w);

  if (!modes_.empty()) p.modes = Table::zeros(fine_->nodes * fine_->block_size, size);
  parallel_for(modes_.empty() ? 0 : fine_->vector_length(), [&](Index place) {
    const Index unknown = fine_->unknown_of(place);
    const double* const in =
        &modes_[std::size_t{1} * (place - place % slice_lanes) * size + place % slice_lanes];
    for (int c = 0; c < size && unknown != none; ++c) p.modes[unknown][c] = in[c * slice_lanes];
  });
  return p.blocks();
}

double Transfer::bytes() const {
  std::size_t words = 2 * (modes_.size() + basis_.values.size() + copies_.size());
  for (const Piece& piece : pieces_)
    words += piece.start.size() + piece.column.size() + piece.value.high.size() +
             piece.coarse_place.size();
  return 4.0 * static_cast<double>(words);
}

}  // namespace acmg
