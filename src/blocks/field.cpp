#include "blocks/field.hpp"

#include "linalg/vectors.hpp"

namespace acmg {

Field::Field(Indices rows, const ReducedSpace& space)
    : values(rows.size()),
      place_(follow(rows, space.numbering.reduced_row)),
      level_length_(count_of(space.numbering.user_row)) {
  const auto units_of = [&](ConstVector scale) {
    return tabulate<double>(scale.empty() ? 0 : count_of(rows),
                            [&](Index k) { return place_[k] == none ? 0 : 1 / scale[place_[k]]; });
  };
  row_unit_ = units_of(space.scaling.row);
  column_unit_ = units_of(space.scaling.column);
}

void Field::read(const SlicedMatrix& a, SlicedVector& b) {
  parallel_for(count_of(values), [out = values.data(), place = place_.data(), in = b.data<double>(),
                                  exponent = a.exponents().data()](Index k) {
    out[k] = place[k] == none ? 0 : in[place[k]] * power_of_two(exponent[place[k]]);
  });
  scale_entries(row_unit_, values);
}

void Field::write(SlicedVector& x) const {
  parallel_for(count_of(values), [in = values.data(), place = place_.data(), out = x.data<double>(),
                                  unit = ConstVector(column_unit_)](Index k) {
    if (place[k] != none) out[place[k]] = unit.empty() ? in[k] : unit[k] * in[k];
  });
}

void Field::append_placed(const Csr& vectors, bool left, Csr& placed) const {
  const ConstVector unit = left ? row_unit_ : column_unit_;
  for (Index v = 0; v < vectors.rows; ++v) {
    for (Offset e = vectors.start[v]; e < vectors.start[v + 1]; ++e) {
      const Index k = vectors.column[e];
      if (place_[k] == none) continue;
      placed.column.push_back(place_[k]);
      placed.value.push_back(vectors.value[e] * (unit.empty() ? 1 : unit[k]));
    }
    placed.start.push_back(count_of(placed.column));
    ++placed.rows;
  }
  placed.columns = level_length_;
}

}  // namespace acmg
