#include "multigrid/cycle.hpp"

#include <cmath>

#include "analysis/structure_thresholds.hpp"
#include "core/error.hpp"
#include "krylov/interleaved.hpp"
#include "multigrid/schwarz_methods.hpp"
#include "multigrid/smoothers.hpp"
#include "schwarz/patch_smoother.hpp"

namespace acmg {
namespace {

constexpr Index lanes_grain = 1024;

/// Calls body(where, entries) for each eight of `in`, within the groups of eight places given, as
/// right-hand sides of the scaled equations.
template <class Fill, class Real, class Body>
void for_each_scaled(const SlicedMatrix& a, const Real* in, Range groups, const Body& body) {
  const int shift = std::is_same_v<Real, float> ? -a.float_unit_exponent() : 0;
  const std::int16_t* const exponents = a.exponents().data();
  for (std::size_t place = std::size_t{slice_lanes} * groups.begin;
       place < std::size_t{slice_lanes} * groups.end; place += slice_lanes) {
    for (Fill fill; fill.pass < Fill::passes; ++fill.pass)
      body(fill.at(place),
           Lanes<Real>::load(in + fill.at(place)) * fill.powers(exponents + place, -1, shift));
  }
}

/// Sets b to `in` over a power of two for each vector, and returns those.
template <class Fill, class Real>
PerLane<> load_rhs(const SlicedMatrix& a, ConstVector in, Real* b) {
  const Index groups = a.order().vector_length() / slice_lanes;
  const auto largest_in = [&](Range range) {
    Lanes<double> largest{};
    for_each_scaled<Fill>(a, in.data(), range, [&](std::size_t, const Lanes<double>& entries) {
      largest.raise_to_magnitude(entries);
    });
    return largest;
  };
  const auto larger = [](Lanes<double> x, const Lanes<double>& y) {
    x.raise_to_magnitude(y);
    return x;
  };
  PerLane<> scales;
  vectorized_reduce(groups, largest_in, larger, lanes_grain).store(scales.data());
  if (Fill::width == 1) scales.fill(std::ranges::max(scales));
  for (double& scale : scales) scale = rhs_scale(scale);
  const auto store = [&](Range range) {
    const auto down = Lanes<double>::of([&](int lane) { return 1 / scales[lane]; });
    for_each_scaled<Fill>(a, in.data(), range, [&](std::size_t at, const Lanes<double>& entries) {
      (entries * down).store(b + at);
    });
  };
  vectorized_ranges(groups, store, lanes_grain);
  return scales;
}

/// A system's levels differ more than a scalar problem's, which all follow the finest.
int own_sweep_factor(const Level& level, const MethodOptions& options) {
  if (level.matrix.block_size() == 1 || !level.descent || !options.extra_sweeps) return 1;
  if (level.patches() != nullptr && level.patches()->softness < threshold::yielding_pivot) return 2;
  return level.descent->plan ? level.descent->plan->sweep_factor : 1;
}

}  // namespace

double rhs_scale(double largest) {
  return std::isnormal(largest)
             ? power_of_two(std::clamp(std::ilogb(largest) - rhs_exponent, -1000, 1000))
             : 1.0;
}

bool suits_float(double stiffness, double on_patches, bool is_scalar,
                 const MethodOptions& options) {
  // A smoother that solves for many nodes at once magnifies the rounding of its residual.
  const double local = smoother_table()[options.smoother].factors && !is_scalar
                           ? threshold::unmeasured_smoother
                           : on_patches;
  return cycle_runs_in_float(options, local * std::max(local, stiffness));
}

void attach_smoother(Level& level, const SmootherInputs& inputs, int sweep_factor) {
  const MethodOptions& options = inputs.options;
  if (options.pre_sweeps + options.post_sweeps == 0)
    fail(Fault::option, "pre_sweeps and post_sweeps are both 0; a cycle needs at least one sweep");
  const bool may_patch = options.smoother == 0 && level.patches() != nullptr;
  const bool is_covered = may_patch && level.patches()->cover_the_level;
  std::unique_ptr<Smoother> smoother =
      is_covered ? nullptr : smoother_table()[options.smoother].make(inputs);
  if (is_covered || (may_patch && level.patch_count() > 0))
    smoother = make_patch_smoother(inputs, level.descent->patches, std::move(smoother));
  const int times = is_covered ? 1 : std::max(sweep_factor, own_sweep_factor(level, options));
  level.use(std::move(smoother), times * options.pre_sweeps, times * options.post_sweeps);
}

Cycle::Cycle(Hierarchy hierarchy, const MethodOptions& options, const Lists& subdomains,
             const Log& log)
    : hierarchy_(std::move(hierarchy)), depth_(count_of(hierarchy_.levels)) {
  if (options.preconditioner == PreconditionerKind::multigrid || matrix().unknowns() == 0) {
    corrections_ = options.cycle;
    const bool is_direct = depth_ == 1 && hierarchy_.coarsest;
    const double stiffness = is_direct ? 1 : hierarchy_.estimate_stiffness();
    const bool is_scalar = depth_ == 1 || hierarchy_.levels[1].matrix.block_size() == 1;
    in_float_ =
        !is_direct && suits_float(stiffness, hierarchy_.patch_stiffness(), is_scalar, options);
    suits_float_iteration_ =
        in_float_ && iterates_in_float(is_scalar, stiffness, matrix().exponent_spread());
    attach_smoothers(options, depth_, log);
  } else {
    additive_ = options.preconditioner != PreconditionerKind::multiplicative_schwarz;
    depth_ = attach_schwarz_method(hierarchy_, options, subdomains, log);
  }
  // The finest level serves the Krylov iteration too.
  for (Index l = 1; in_float_ && l < depth_; ++l) hierarchy_.levels[l].matrix.round_to_float();
  make_vectors(1);
}

Cycle::Cycle(Hierarchy hierarchy, std::shared_ptr<Smoother> whole, bool is_symmetric,
             bool may_iterate_in_float)
    : hierarchy_(std::move(hierarchy)),
      depth_(1),
      is_composed_(true),
      is_symmetric_composition_(is_symmetric) {
  suits_float_iteration_ =
      may_iterate_in_float && iterates_in_float(true, 1, matrix().exponent_spread());
  hierarchy_.levels.front().use(std::move(whole), 1, 0);
  make_vectors(1);
}

Cycle Cycle::shared() const {
  Cycle made;
  made.hierarchy_ = hierarchy_.shared();
  made.depth_ = depth_;
  made.corrections_ = corrections_;
  made.in_float_ = in_float_;
  made.suits_float_iteration_ = suits_float_iteration_;
  made.make_vectors(1);
  return made;
}

Cycle Cycle::with_finest(SlicedMatrix finest, Lag lag, const MethodOptions& options) const {
  Cycle made = shared();
  made.hierarchy_.lag = std::move(lag);
  made.matrix() = std::move(finest);
  made.attach_smoothers(options, 1);
  return made;
}

Cycle Cycle::with_smoothers(const MethodOptions& options, const Log& log) const {
  Cycle made = shared();
  made.attach_smoothers(options, depth_, log);
  return made;
}

void Cycle::attach_smoothers(const MethodOptions& options, Index levels, const Log& log) {
  int factor = 1;
  for (Index l = 0; l < levels; ++l) {
    Level& level = hierarchy_.levels[l];
    if (!level.descent && hierarchy_.coarsest)
      return level.use(std::make_unique<DirectSolve>(*hierarchy_.coarsest), 1, 0);
    if (l == 0 && level.descent && level.descent->plan) factor = level.descent->plan->sweep_factor;
    SmootherInputs inputs = hierarchy_.smoother_inputs(l, in_float_, options);
    inputs.log = log;
    inputs.macroelements = [&] { return smoothing_macroelements(hierarchy_, l, options); };
    attach_smoother(level, inputs, factor);
  }
}

Cycle& Cycle::adjoint() {
  if (adjoint_) return *adjoint_;
  std::unique_ptr<Cycle> made(new Cycle());
  for (Index l = 0; l < depth_; ++l)
    made->hierarchy_.levels.push_back(hierarchy_.levels[l].adjoint());
  made->hierarchy_.lag.scale = hierarchy_.lag.scale;
  made->depth_ = depth_;
  made->corrections_ = corrections_;
  made->additive_ = additive_;
  made->in_float_ = in_float_;
  made->is_adjoint_ = true;
  made->make_vectors(1);
  return *(adjoint_ = std::move(made));
}

/// The finest level's b comes last, so that it shows whether all were made.
void Cycle::make_vectors(int width) {
  for (Index l = depth_ - 1; l >= 0; --l) {
    Level& level = hierarchy_.levels[l];
    LevelVectors& v = width == 1 ? level.vectors : level.batch;
    for (SlicedVector* made : {&v.x, &v.residual, &v.b})
      *made = SlicedVector(level.matrix.order(), in_float_, width);
  }
}

void Cycle::release_batch() {
  for (Level& level : hierarchy_.levels) level.batch = {};
}

LevelVectors& Cycle::vectors(Index l) {
  return width_ == 1 ? hierarchy_.levels[l].vectors : hierarchy_.levels[l].batch;
}

void Cycle::begin(int width) {
  if (width > 1 && hierarchy_.levels.front().batch.b.width() == 0) make_vectors(width);
  width_ = width;
}

void Cycle::apply(ConstVector in, Vector out) {
  run(in, out, [&] { visit(0, corrections_, true); });
}

void Cycle::apply(const Buffer<float>& in, Buffer<float>& out) {
  const Stopwatch watch;
  begin(matrix().order().width_of(in));
  // A composition works in double.
  vectors(0).b.visit([&](auto* b) {
    with_lanes<float>(width_, [&]<class Fill>(Fill) {
      const auto store = [&](Range groups) {
        for_each_scaled<Fill>(matrix(), in.data(), groups,
                              [b](std::size_t at, const auto& entries) { entries.store(b + at); });
      };
      vectorized_ranges(matrix().order().vector_length() / slice_lanes, store, lanes_grain);
    });
  });
  visit(0, corrections_, true);
  if (in_float_) {
    vectors(0).x.exchange_with(out);
  } else {
    parallel_for(count_of(out), [to = out.data(), x = vectors(0).x.data<double>()](Index i) {
      to[i] = static_cast<float>(x[i]);
    });
  }
  if (width_ == 1) seconds_ = std::fmin(seconds_, watch.seconds());
}

void Cycle::full_multigrid(ConstVector in, Vector out) {
  run(in, out, [&] {
    for (Index l = 0; l + 1 < depth_; ++l) restrict_to_next(l, vectors(l).b);
    visit(depth_ - 1, corrections_, true);
    for (Index l = depth_ - 2; l >= 0; --l) {
      vectors(l).x.set_zero();
      add_correction(l);
      // A level must cut the error by 4 to keep up with the discretization; one cycle falls short.
      visit(l, corrections_, false);
      visit(l, corrections_, false);
    }
  });
}

void Cycle::run(ConstVector in, Vector out, FunctionRef<void()> steps) {
  const Stopwatch watch;
  begin(matrix().order().width_of(in));
  vectors(0).b.visit([&]<class Real>(Real* b) {
    PerLane<> scales;
    with_lanes<double>(width_, [&]<class Fill>(Fill) { scales = load_rhs<Fill>(matrix(), in, b); });
    steps();
    pass_over(out.size(), width_, [scales, out, x = vectors(0).x.data<Real>()](auto i, int lane) {
      out[i] = scales[lane] * x[i];
      return no_sums;
    });
  });
  if (width_ == 1) seconds_ = std::fmin(seconds_, watch.seconds());
}

void Cycle::visit(Index l, int corrections, bool from_zero) {
  Level& level = hierarchy_.levels[l];
  LevelVectors& v = vectors(l);
  // An additive cycle has no before and after.
  const int before = level.pre_sweeps + (additive_ ? level.post_sweeps : 0);
  const int after = additive_ ? 0 : level.post_sweeps;
  bool has_residual = false;
  if (!from_zero) {
    for (int s = 0; s < before; ++s) level.smoother->smooth(level.matrix, v, Direction::forward);
  } else if (before > 0) {
    has_residual = level.smoother->smooth_from_zero(level.matrix, v, before);
  } else {
    v.x.set_zero();
  }
  if (l + 1 < depth_) {
    const bool b_is_residual = additive_ || (from_zero && before == 0);
    if (!b_is_residual && !has_residual)
      level.matrix.run({.out = &v.residual, .b = &v.b, .x = &v.x});
    restrict_to_next(l, b_is_residual ? v.b : v.residual);
    if (corrections == f_cycle) {
      visit(l + 1, is_adjoint_ ? 1 : f_cycle, true);
      visit(l + 1, is_adjoint_ ? f_cycle : 1, false);
    }
    for (int c = 0; c < corrections; ++c) visit(l + 1, corrections, c == 0);
    add_correction(l);
  }
  for (int s = 0; s < after; ++s) level.smoother->smooth(level.matrix, v, Direction::backward);
}

void Cycle::restrict_to_next(Index l, SlicedVector& fine) {
  Descent& descent = *hierarchy_.levels[l].descent;
  Transfer& transfer =
      descent.restriction && !is_adjoint_ ? *descent.restriction : descent.prolongation;
  transfer.restrict_to(hierarchy_.levels[l + 1].matrix.exponents(), vectors(l + 1).b,
                       hierarchy_.levels[l].matrix.exponents(), fine,
                       l == 0 ? 1 / hierarchy_.lag.scale : 1);
}

void Cycle::add_correction(Index l) {
  Descent& descent = *hierarchy_.levels[l].descent;
  Transfer& transfer =
      descent.restriction && is_adjoint_ ? *descent.restriction : descent.prolongation;
  transfer.add_prolonged(vectors(l + 1).x, vectors(l).x);
}

bool Cycle::suits_cg() const {
  if (is_composed_) return is_symmetric_composition_;
  const Level& finest = hierarchy_.levels.front();
  if (additive_ || dynamic_cast<const DirectSolve*>(finest.smoother.get()) != nullptr) return true;
  return finest.pre_sweeps == finest.post_sweeps && corrections_ != f_cycle &&
         hierarchy_.galerkin();
}

double Cycle::bytes() const {
  // Floats are read once, with the exponents; doubles twice, and written once.
  double total = (suits_float_iteration_ ? 6.0 : 28.0) * matrix().order().vector_length();
  for (Index l = 0; l < depth_; ++l) total += hierarchy_.levels[l].bytes(in_float_);
  return total;
}

}  // namespace acmg
