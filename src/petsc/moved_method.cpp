// Methods for a Mat whose rows must first go to other ranks: all to the first, or just so far that
// each rank has whole nodes.
#include "petsc/method.hpp"
#include "petsc/system/migration.hpp"

namespace acmg::petsc {
namespace {

class MovedMethod : public Method {
 public:
  void apply(ConstVector in, Vector out, bool transposed) override {
    migration_.move(in, rhs_);
    if (inner_) inner_->apply(rhs_, solution_, transposed);
    migration_.move_back(solution_, out);
  }

  void lower_precision() override {
    if (inner_) inner_->lower_precision();
  }

 protected:
  MovedMethod(const Ranks& ranks, const Ownership& old, const Ownership& now)
      : ranks_(ranks),
        migration_(ranks, old, now.own_numbers(), 1),
        rhs_(now.count()),
        solution_(now.count()) {}

  [[nodiscard]] Shard moved(Mat matrix) const {
    return migration_.move(read_shard(ranks_, matrix, 1));
  }

  Ranks ranks_;
  Migration migration_;
  std::unique_ptr<Method> inner_;

 private:
  Buffer<double> rhs_;
  Buffer<double> solution_;
};

class GatheredMethod final : public MovedMethod {
 public:
  GatheredMethod(const Ranks& ranks, const Ownership& rows, Mat matrix, const Options& options)
      : MovedMethod(ranks, rows, rows.gathered(ranks.count())), options_(options) {
    factor(matrix);
  }

  bool update(Mat matrix) override {
    factor(matrix);
    ++updates;
    return true;
  }

  [[nodiscard]] std::string describe() const override {
    return inner_ ? "All on the first rank\n" + inner_->describe() : "";
  }

 private:
  void factor(Mat matrix) {
    Csr whole = moved(matrix).matrix;
    inner_.reset();
    sort_rows(whole);
    if (ranks_.own() == 0) inner_ = make_serial_method(std::move(whole), options_);
  }

  Options options_;
};

class AlignedMethod final : public MovedMethod {
 public:
  AlignedMethod(PC pc, const Ranks& ranks, const Ownership& rows, Inputs inputs,
                const Settings& settings)
      : MovedMethod(ranks, rows, rows.aligned(inputs.block_size)) {
    const Owned<Mat> matrix = write_shard(ranks_, moved(inputs.matrix));
    inputs.matrix = matrix;
    inputs.near_nullspace = migration_.move(inputs.near_nullspace, 1);
    inner_ = make_distributed_method(pc, inputs, settings);
  }

  bool update(Mat matrix) override {
    const bool has_kept = inner_->update(write_shard(ranks_, moved(matrix)));
    updates = inner_->updates;
    return has_kept;
  }

  [[nodiscard]] std::string describe() const override { return inner_->describe(); }
};

}  // namespace

std::unique_ptr<Method> make_method(PC pc, Inputs inputs, const Settings& settings) {
  const Ranks ranks(as_object(pc));
  if (ranks.count() == 1) return make_serial_method(inputs, settings.options);
  check_fit_for_ranks(settings.options);
  const Ownership rows(ranks, AijView(inputs.matrix).rows);
  if (is_coarsest(settings.options, 0, static_cast<double>(rows.total())))
    return std::make_unique<GatheredMethod>(ranks, rows, inputs.matrix, settings.options);
  look_for_structure(ranks, settings.options, inputs);
  if (ranks.any(rows.count() % std::max(inputs.block_size, 1) != 0))
    return std::make_unique<AlignedMethod>(pc, ranks, rows, std::move(inputs), settings);
  return make_distributed_method(pc, inputs, settings);
}

}  // namespace acmg::petsc
