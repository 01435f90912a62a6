// The PC type "acmg": PETSc's callbacks, and the exported functions.

#include <acmg/petsc.h>
#include <petsc/private/pcimpl.h>

#include <sstream>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "petsc/method.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {
namespace {

using SharedMesh = std::shared_ptr<const Mesh>;
constexpr const char* elements_key = "acmg_elements";

PetscObjectId near_nullspace_id(Mat matrix) {
  MatNullSpace space = nullptr;
  PetscObjectId id = 0;
  check(MatGetNearNullSpace(matrix, &space));
  if (space != nullptr) check(PetscObjectGetId(as_object(space), &id));
  return id;
}

class Plugin {
 public:
  explicit Plugin(PC pc) : pc_(pc), ranks_(as_object(pc)) {}

  static Plugin& of(PC pc) { return *static_cast<Plugin*>(pc->data); }

  void read_options(OptionItems items) { outdated_ |= read_settings(items, settings_); }

  void set_coordinates(PetscInt dimension, PetscInt nodes, const double* coordinates) {
    Table copy;
    ranks_.together([&] { copy = copy_coordinates(dimension, nodes, coordinates); });
    coordinates_ = std::move(copy);
    outdated_ = true;
  }

  void set_up() {
    const Settings settings = with_automatic_choices(settings_, pc_);
    threads_ = settings.options.threads;
    const ThreadScope threads(threads_);
    const MemoryScope memory(nullptr);
    // A failure leaves no method behind, on any rank.
    std::unique_ptr<Method> method = std::move(method_);
    ranks_.together([&] {
      const Owned<Mat> matrix = as_aij(pc_->pmat);
      const auto* given = attached<SharedMesh>(as_object(pc_), elements_key);
      const SharedMesh mesh = given != nullptr ? *given : nullptr;
      const PetscObjectId space = near_nullspace_id(pc_->pmat);
      const bool only_values = method && pc_->flag == SAME_NONZERO_PATTERN && !outdated_ &&
                               mesh == mesh_ && space == near_nullspace_;
      if (only_values && method->update(matrix)) return;
      method.reset();
      Inputs inputs{matrix, 0, mesh, coordinates_, read_near_nullspace(pc_->pmat)};
      inputs.block_size = choose_block_size(ranks_, pc_->pmat, inputs, settings.options.block_size);
      method = ranks_.count() == 1 ? make_serial_method(inputs, settings.options)
                                   : make_distributed_method(pc_, inputs, settings);
      mesh_ = mesh;
      near_nullspace_ = space;
      outdated_ = false;
    });
    method_ = std::move(method);
  }

  void apply(Vec in, Vec out, bool transposed) {
    if (!method_)
      fail(Fault::call_order, "the last setup failed; mend its cause and set the operators again");
    const ThreadScope threads(threads_);
    method_->apply(in, out, transposed);
  }

  void view(PetscViewer viewer) const {
    if (!has_type(viewer, PETSCVIEWERASCII) || !method_) return;
    std::string text;
    ranks_.together([&] { text = method_->describe(); });
    std::istringstream lines(
        text + fmt::format("\nUpdates since the last full setup: {}", method_->updates));
    for (std::string line; std::getline(lines, line);) {
      check(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
    }
  }

  void reset() {
    method_.reset();
    coordinates_ = {};
  }

 private:
  PC pc_;
  Ranks ranks_;
  Settings settings_;
  Table coordinates_;

  std::unique_ptr<Method> method_;
  int threads_ = 1;

  // What the method was made from; any change asks for a full setup.
  SharedMesh mesh_;
  PetscObjectId near_nullspace_ = 0;
  bool outdated_ = false;
};

PetscErrorCode set_coordinates(PC pc, PetscInt dimension, PetscInt nodes, PetscReal* coordinates) {
  return guarded("PCSetCoordinates_ACMG",
                 [&] { Plugin::of(pc).set_coordinates(dimension, nodes, coordinates); });
}

void set_operations(_PCOps& operations) {
  operations.setfromoptions = [](PC pc, OptionItems items) {
    return guarded("PCSetFromOptions_ACMG", [&] { Plugin::of(pc).read_options(items); });
  };
  operations.setup = [](PC pc) {
    return guarded("PCSetUp_ACMG", [&] { Plugin::of(pc).set_up(); });
  };
  operations.apply = [](PC pc, Vec in, Vec out) {
    return guarded("PCApply_ACMG", [&] { Plugin::of(pc).apply(in, out, false); });
  };
  operations.applytranspose = [](PC pc, Vec in, Vec out) {
    return guarded("PCApplyTranspose_ACMG", [&] { Plugin::of(pc).apply(in, out, true); });
  };
  operations.view = [](PC pc, PetscViewer viewer) {
    return guarded("PCView_ACMG", [&] { Plugin::of(pc).view(viewer); });
  };
  operations.reset = [](PC pc) { return guarded("PCReset_ACMG", [&] { Plugin::of(pc).reset(); }); };
  operations.destroy = [](PC pc) {
    delete static_cast<Plugin*>(std::exchange(pc->data, nullptr));
    return PetscObjectComposeFunction(as_object(pc), "PCSetCoordinates_C", nullptr);
  };
}

PetscErrorCode create(PC pc) {
  return guarded("PCCreate_ACMG", [&] {
    pc->data = new Plugin(pc);
    set_operations(*pc->ops);
    check(PetscObjectComposeFunction(as_object(pc), "PCSetCoordinates_C", set_coordinates));
  });
}

}  // namespace
}  // namespace acmg::petsc

PetscErrorCode acmg_petsc_register(void) {
  return PCRegister(PCACMG, acmg::petsc::create);
}

/// What -dll_append calls; PETSc derives the name from the library's.
extern "C" ACMG_API PetscErrorCode PetscDLLibraryRegister_acmg_petsc(void) {
  return acmg_petsc_register();
}

PetscErrorCode acmg_petsc_set_elements(PC pc, PetscInt nodes, PetscInt elements,
                                       PetscInt nodes_per_element, const PetscInt* element_start,
                                       const PetscInt* element_nodes, PetscInt base) {
  using namespace acmg;
  using namespace acmg::petsc;
  return guarded(__func__, [&] {
    if (pc == nullptr) fail(Fault::argument, "pc is NULL");
    const ThreadScope one_thread(1);
    const Ranks ranks(as_object(pc));
    SharedMesh mesh;
    ranks.together([&] {
      const auto most = static_cast<PetscInt>(ranks.max(static_cast<double>(nodes)));
      if (nodes != most) {
        fail(Fault::argument,
             "nodes is {} on rank {} and {} on another; it counts those of all ranks", nodes,
             ranks.own(), most);
      }
      mesh = copy_elements(nodes, elements, nodes_per_element, element_start, element_nodes, base);
    });
    attach(as_object(pc), elements_key, std::move(mesh));
  });
}
