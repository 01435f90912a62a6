// The real hierarchy of Re(c A), on both parts of c r. For K + i w M the eigenvalues then lie on
// the line from (1 - i) / 2 to (1 + i) / 2, whatever w and the mesh are.
#include <numbers>

#include "blocks/composed.hpp"
#include "blocks/field.hpp"

namespace acmg {
namespace {

Buffer<Index> rows_of_part(Index rows, int part) {
  return tabulate<Index>(rows, [=](Index i) { return 2 * i + part; });
}

class ComplexParts final : public WholeLevelSmoother<ComplexParts> {
 public:
  ComplexParts(const ComposerInputs& in, std::shared_ptr<BlockInverse> inverse)
      : parts_{Field(rows_of_part(in.problem.rows(), 0), in.space),
               Field(rows_of_part(in.problem.rows(), 1), in.space)},
        rotation_(in.composition.phases.rotation),
        inverse_(std::move(inverse)) {}

  void sweep(const SlicedMatrix& a, LevelVectors& v) {
    for (Field& part : parts_) part.read(a, v.b);
    parallel_for(count_of(parts_[0].values),
                 [x = parts_[0].values.data(), y = parts_[1].values.data(), c = rotation_.real(),
                  s = rotation_.imag()](Index i) {
                   x[i] = c * x[i] - s * std::exchange(y[i], c * y[i] + s * x[i]);
                 });
    for (Field& part : parts_) {
      invert(*inverse_, part.values);
      part.write(v.x);
    }
  }

  void transpose(const SlicedMatrix& /*a*/, const SlicedMatrix& /*transposed*/) {
    for (Field& part : parts_) part.transpose();
    rotation_ = std::conj(rotation_);
  }

  [[nodiscard]] double own_bytes() const override { return 2 * inverse_->bytes(); }

  [[nodiscard]] Csr null_vectors(bool left) const {
    Csr placed;
    for (const Field& part : parts_) part.append_placed(inverse_->null_vectors(left), left, placed);
    return placed;
  }

 private:
  std::array<Field, 2> parts_;
  Complex rotation_;
  std::shared_ptr<BlockInverse> inverse_;
};

}  // namespace

Composed compose_complex_parts(const ComposerInputs& inputs) {
  const Complex rotation = inputs.composition.phases.rotation;
  const Index rows = inputs.problem.rows();
  const Buffer<Index> free_rows = tabulate<Index>(
      rows, [&](Index i) { return inputs.space.numbering.reduced_row[2 * i] == none ? none : i; });
  Problem real = inputs.problem;
  real.is_complex = false;
  real.matrix = std::make_shared<Csr>(submatrix(
      ComplexView{*inputs.problem.matrix}.real_part(rotation), free_rows, free_rows, rows));
  const auto parts = std::make_shared<ComplexParts>(
      inputs, inputs.make_inverse("real part", real, inputs.options));
  const double degrees = -std::arg(rotation) * 180 / std::numbers::pi;
  return {parts,
          rotation.imag() == 0,
          {parts->null_vectors(false), parts->null_vectors(true)},
          false,
          {{"rotation", fmt::format("{:.0f} degrees", degrees + 0.0)}}};
}

}  // namespace acmg
