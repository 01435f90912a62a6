#include <numbers>

#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;
using std::numbers::pi;

// ---- Smooth solutions ----

Jet quintic_product(const JetPoint& p) {
  const auto& [x, y, z] = p;
  return 31250 * x * (x - 1) * (x - 0.6) * (x - 0.2) * (x - 0.9) * y * (y - 1) * (y - 0.8) *
         (y - 0.2) * (y - 0.1);
}

Jet decay(const JetPoint& p) {
  return exp(-p.x - p.y);
}

Jet saddle(const JetPoint& p) {
  return p.x * p.x - p.y * p.y;
}

Jet boundary_layers(const JetPoint& p) {
  const auto w = [](const Jet& t) { return (1 / std::expm1(-50.0)) * (exp(50 * (t - 1)) - 1); };
  return w(p.x) * w(p.y);
}

Point diagonal_wind(const Point& /*p*/) {
  return {50, 50};
}

Entry smooth(const char* name, const char* summary, Mesh (*own_mesh)(const Request&),
             const Manufactured& problem, Shape shape = Shape::triangle) {
  return {name, summary, shape, own_mesh, [problem](Mesh mesh, const Request& request) {
            return assemble_manufactured(std::move(mesh), problem, request);
          }};
}

// ---- Solutions r^s g(t) that are singular at the origin, and have no source ----

/// The polar angle, with its cut through the middle of the fourth quadrant.
double angle_past_three_quadrants(const Point& p) {
  const double t = std::atan2(p.y, p.x);
  return t < -pi / 4 ? t + 2 * pi : t;
}

double radial_power(const Point& p, double s) {
  return std::pow(std::hypot(p.x, p.y), s);
}

System singular(Mesh mesh, const Request& request, const fem::ScalarField& solution,
                const fem::TensorField& diffusion = {}) {
  return assemble_problem(std::move(mesh),
                          {{.diffusion = diffusion}, solution, fem::everywhere, true}, request);
}

System reentrant_corner(Mesh mesh, const Request& request) {
  return singular(std::move(mesh), request, [](const Point& p) {
    return radial_power(p, 2.0 / 3) * std::sin(2 * angle_past_three_quadrants(p) / 3);
  });
}

System notch(Mesh mesh, const Request& request) {
  const double s = 180 / positive_parameter(request);
  return singular(std::move(mesh), request, [s](const Point& p) {
    return radial_power(p, s) * std::cos(s * std::atan2(p.y, p.x));
  });
}

System stiff_quadrant(Mesh mesh, const Request& request) {
  constexpr double contrast = 100;
  const double s = 4 / pi * std::atan(std::sqrt((contrast + 3) / (3 * contrast + 1)));
  const double outside = -contrast * std::sin(s * pi / 4) / std::sin(3 * s * pi / 4);
  const auto solution = [=](const Point& p) {
    const double t = std::abs(std::atan2(p.y - p.x, p.y + p.x));  // from the quadrant's bisector
    return radial_power(p, s) * (t <= pi / 4 ? std::cos(s * t) : outside * std::cos(s * (pi - t)));
  };
  return singular(std::move(mesh), request, solution,
                  [](const Point& p) { return fem::isotropic(p.x > 0 && p.y > 0 ? contrast : 1); });
}

System checkerboard(Mesh mesh, const Request& request) {
  constexpr double contrast = 25.27414236908819;  // cot^2(pi / 16), which makes the exponent 1/4
  const auto solution = [](const Point& p) {
    const double t = angle_past_three_quadrants(p);
    const auto piece = [&](double amplitude, double phase) {
      return radial_power(p, 0.25) * std::cos(amplitude * pi / 16) *
             std::cos((t - phase * pi / 4) / 4);
    };
    if (t <= pi / 2) return piece(9, 1);
    return t <= pi ? piece(1, 11) : piece(7, 5);
  };
  return singular(std::move(mesh), request, solution,
                  [](const Point& p) { return fem::isotropic(p.x * p.y > 0 ? contrast : 1); });
}

}  // namespace

std::vector<Entry> published_problems() {
  using P = const JetPoint&;
  return {
      smooth("polynomial", "u is a product of two quintics", unit_box, {quintic_product}),
      smooth("exponential", "u = exp(-x - y)", unit_box, {decay}),
      smooth("reaction", "u = exp(x y), with c = 1", unit_box,
             {.solution = [](P p) { return exp(p.x * p.y); },
              .reaction = [](const Point&) { return 1.0; }}),
      smooth("neumann", "u = cos(pi x) sin(pi y), with a natural boundary at x = 2", tall_rectangle,
             {.solution = [](P p) { return cos(pi * p.x) * sin(pi * p.y); },
              .fixed = [](const Point& p) { return std::abs(p.x - 2) > 1e-9; }}),
      smooth("perforated", "u = x^2 + 4 y^2, around an elliptic hole", perforated_rectangle,
             {[](P p) { return p.x * p.x + 4 * p.y * p.y; }}),
      smooth("degenerate", "u = x^2 - y^2, with k = x y", unit_box,
             {saddle, [](P p) { return isotropic(p.x * p.y); }}),
      smooth("diagonal", "u = x^2 - y^2, with k = diag(1 + x^2, 1 + y^2)", unit_box,
             {saddle, [](P p) { return JetTensor{.xx = 1 + p.x * p.x, .yy = 1 + p.y * p.y}; }}),
      smooth("tensor", "u = x^2 + y^2, with a full tensor k on a rounded square", rounded_square,
             {[](P p) { return p.x * p.x + p.y * p.y; },
              [](P p) {
                return JetTensor{
                    .xx = 1 + p.x * p.x, .yy = 1 + p.y * p.y, .xy = p.x * p.x * p.y * p.y};
              }}),
      smooth("oscillating", "u = sin(5 pi x) cos(3 pi y), with k = 1 + x y^2", unit_box,
             {[](P p) { return sin(5 * pi * p.x) * cos(3 * pi * p.y); },
              [](P p) { return isotropic(1 + p.x * p.y * p.y); }}),
      smooth("cube", "the polynomial times sin(3 pi z)", unit_box,
             {[](P p) { return quintic_product(p) * sin(3 * pi * p.z); }}, Shape::tetrahedron),
      smooth("advection", "u = exp(-x - y), with b = (50, 50), by SUPG", unit_box,
             {.solution = decay, .velocity = diagonal_wind, .supg = true}),
      smooth("layer", "boundary layers of b = (50, 50) on a graded mesh, by SUPG", layer_square,
             {.solution = boundary_layers, .velocity = diagonal_wind, .supg = true}),
      {"l-shape", "u = r^(2/3) sin(2 t / 3), at a reentrant corner", Shape::triangle, l_shape,
       reentrant_corner},
      {"notch",
       "u = r^(pi/w) cos(pi t / w), at a notch or slit",
       Shape::triangle,
       notched_square,
       notch,
       {"the interior angle w in degrees", 360}},
      {"interface", "the corner of a quadrant where k = 100", Shape::triangle, centred_square,
       stiff_quadrant},
      {"checkerboard", "u like r^(1/4), where three quadrants of two materials meet",
       Shape::triangle, l_shape, checkerboard},
  };
}

}  // namespace acmg::gallery
