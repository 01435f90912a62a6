// The PC type "acmg": PETSc's callbacks, and the exported functions.

#include <acmg/petsc.h>
#include <petsc/private/pcimpl.h>

#include <sstream>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "petsc/checks.hpp"
#include "petsc/method.hpp"

namespace acmg::petsc {
namespace {

using SharedMesh = std::shared_ptr<const Mesh>;
constexpr const char* elements_key = "acmg_elements";

/// What a method was made from, besides the matrix's values. Any change asks for a full setup.
struct Sources {
  SharedMesh mesh;
  PetscObjectId near_nullspace = 0;
  /// PETSc's own flag may call a new pattern the same, as after MatAXPY.
  std::uint64_t pattern = 0;

  bool operator==(const Sources&) const = default;
};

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
    may_be_float_ = tolerates_float(ksp_type_ ? *ksp_type_ : ksp_type_in_options(pc_));
    const Settings settings = with_automatic_choices(settings_, may_be_float_);
    threads_ = settings.options.threads;
    const ThreadScope threads(threads_);
    const MemoryScope memory(nullptr);
    // A failure leaves no method behind, on any rank.
    std::unique_ptr<Method> method = std::move(method_);
    failure_.reset();
    check(PCSetFailedReason(pc_, PC_NOERROR));

    Owned<Mat> matrix;
    Inputs inputs;
    Sources sources;
    ranks_.together([&] { sources = read_inputs(settings.options, matrix, inputs); });
    try {
      ranks_.together([&] {
        // The serial library would name a rank's own numbers.
        if (ranks_.count() > 1) check_finite_entries(matrix);
        if (method && !outdated_ && !ranks_.any(sources != sources_) && method->update(matrix))
          return;
        method.reset();
        inputs.near_nullspace = read_near_nullspace(near_nullspace_of(pc_, pc_->pmat), matrix);
        method = make_method(pc_, std::move(inputs), settings);
      });
    } catch (const Failure& failure) {
      // Other values may do, so SNES and TS get the chance to cut their step.
      if (!failure.is_of_the_matrix || pc_->erroriffailure == PETSC_TRUE) throw;
      failure_ = failure;
      check(PetscInfo(pc_, "%s\n", failure.message.data()));
      check(PCSetFailedReason(pc_, PC_SETUP_ERROR));
      return;
    }
    sources_ = std::move(sources);
    outdated_ = false;
    method_ = std::move(method);
  }

  /// Only now does a PC see the KSP that it serves.
  void prepare_for(KSP solver) {
    KSPType type = nullptr;
    check(KSPGetType(solver, &type));
    ksp_type_ = type != nullptr ? type : "";
    if (!method_ || settings_.options.precision != Precision::automatic ||
        tolerates_float(*ksp_type_) == may_be_float_)
      return;
    if (may_be_float_) {
      outdated_ = true;
      return set_up();
    }
    const ThreadScope threads(threads_);
    const MemoryScope memory(nullptr);
    std::unique_ptr<Method> method = std::move(method_);
    ranks_.together([&] { method->lower_precision(); });
    method_ = std::move(method);
    may_be_float_ = true;
  }

  void apply(Vec in, Vec out, bool transposed) {
    if (!method_ && !failure_)
      fail(Fault::call_order, "the last setup failed; mend its cause and set the operators again");
    const ThreadScope threads(threads_);
    with_entries(in, out, [&](ConstVector r, Vector z) {
      // A KSP looks at the failed reason when it meets a norm that is not finite.
      method_ ? method_->apply(r, z, transposed) : void(std::ranges::fill(z, INFINITY));
    });
  }

  void view(PetscViewer viewer) const {
    if (!has_type(viewer, PETSCVIEWERASCII)) return;
    std::string text =
        failure_ ? fmt::format("The setup failed. {}", failure_->message.data()) : "";
    if (method_) {
      ranks_.together([&] { text = method_->describe(); });
      text += fmt::format("\nUpdates since the last full setup: {}", method_->updates);
    }
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      check(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
    }
  }

  void reset() {
    method_.reset();
    failure_.reset();
    coordinates_ = {};
  }

 private:
  /// All but the near-nullspace, which an update has no use for.
  Sources read_inputs(const Options& options, Owned<Mat>& matrix, Inputs& inputs) const {
    check_assembled(pc_->pmat);
    ranks_.meet();
    matrix = as_aij(pc_->pmat);
    const auto* given = attached<SharedMesh>(as_object(pc_), elements_key);
    inputs = {matrix, 0, given != nullptr ? *given : nullptr, coordinates_, {}};
    fit_to_nodes(ranks_, pc_->pmat, options.block_size, inputs);
    check_both_triangles(ranks_, matrix, options);
    Sources sources{inputs.mesh, 0, own_pattern_hash(matrix)};
    if (MatNullSpace space = near_nullspace_of(pc_, pc_->pmat))
      check(PetscObjectGetId(as_object(space), &sources.near_nullspace));
    return sources;
  }

  PC pc_;
  Ranks ranks_;
  Settings settings_;
  Table coordinates_;
  std::optional<std::string> ksp_type_;  ///< of the last solve

  std::unique_ptr<Method> method_;
  std::optional<Failure> failure_;  ///< of a setup that PETSc knows of by the failed reason
  Sources sources_;
  bool outdated_ = false;  ///< whether the settings or the coordinates have changed since
  bool may_be_float_ = false;
  int threads_ = 1;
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
  // A KSP reads the failed reason right after this, and would else see that of the values before.
  operations.setuponblocks = PCSetUp;
  operations.presolve = [](PC pc, KSP solver, Vec, Vec) {
    return guarded("PCPreSolve_ACMG", [&] { Plugin::of(pc).prepare_for(solver); });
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
