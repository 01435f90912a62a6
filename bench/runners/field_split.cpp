#include "runners/field_split.hpp"

#include "core/error.hpp"
#include "linalg/vectors.hpp"

namespace acmg::bench {

Mat petsc_matrix(const Csr& rows, int block_size) {
  Mat a = nullptr;
  MatCreate(PETSC_COMM_WORLD, &a);
  MatSetSizes(a, rows.rows, rows.rows, rows.columns, rows.columns);
  MatSetBlockSize(a, block_size);
  MatSetType(a, MATAIJ);
  MatSeqAIJSetPreallocationCSR(a, rows.start.data(), rows.column.data(), rows.value.data());
  MatMPIAIJSetPreallocationCSR(a, rows.start.data(), rows.column.data(), rows.value.data());
  return a;
}

FieldSplit::FieldSplit(const Share& share, const Job& job) : job_(job) {
  const gallery::System& system = job.sample.system;
  const Index first_pressure = system.matrix.rows - system.schur.rows;
  std::array<Buffer<Index>, 2> places;
  Buffer<Index> pressures;
  Buffer<Index> own_pressures;
  for (Index place = 0; place < count_of(share.order); ++place) {
    const Index pressure = share.order[place] - first_pressure;
    if (pressure >= 0) pressures.push_back(pressure);
    if (!share.rows.contains(place)) continue;
    places[pressure >= 0 ? 1 : 0].push_back(place);
    if (pressure >= 0) own_pressures.push_back(pressure);
  }
  for (const int field : {0, 1}) {
    ISCreateGeneral(PETSC_COMM_WORLD, count_of(places[field]), places[field].data(),
                    PETSC_COPY_VALUES, &fields_[field]);
  }
  Csr mass = submatrix(system.schur, own_pressures, positions_in(pressures, system.schur.rows),
                       system.schur.rows);
  sort_rows(mass);
  assign_scaled(-1, mass.value, mass.value);
  mass_ = petsc_matrix(mass, 1);
}

FieldSplit::~FieldSplit() {
  for (IS& field : fields_) ISDestroy(&field);
  MatDestroy(&mass_);
}

void FieldSplit::configure(KSP ksp) const {
  PC split = nullptr;
  KSPSetType(ksp, KSPGMRES);
  KSPGMRESSetRestart(ksp, static_cast<int>(job_.number("restart", peer_gmres_restart)));
  KSPGetPC(ksp, &split);
  PCSetType(split, PCFIELDSPLIT);
  PCFieldSplitSetIS(split, "u", fields_[0]);
  PCFieldSplitSetIS(split, "p", fields_[1]);
  PCFieldSplitSetType(split, PC_COMPOSITE_SCHUR);
  PCFieldSplitSetSchurFactType(split, PC_FIELDSPLIT_SCHUR_FACT_UPPER);
  PCFieldSplitSetSchurPre(split, PC_FIELDSPLIT_SCHUR_PRE_USER, mass_);
  // PETSc's own choices for BoomerAMG are older and slower than hypre's.
  const std::string options = fmt::format(
      "-fieldsplit_u_ksp_type preonly -fieldsplit_u_pc_type hypre {0}coarsen_type HMIS "
      "{0}interp_type ext+i {0}P_max 4 {0}no_CF {0}relax_type_down l1-Gauss-Seidel "
      "{0}relax_type_up backward-l1-Gauss-Seidel {0}agg_nl {1} {0}strong_threshold {2} "
      "-fieldsplit_p_ksp_type preonly -fieldsplit_p_pc_type {3}",
      "-fieldsplit_u_pc_hypre_boomeramg_", job_.number("aggressive", 0),
      job_.number("strength", 0.25), job_.text("mass").empty() ? "bjacobi" : job_.text("mass"));
  PetscOptionsInsertString(nullptr, options.c_str());
}

}  // namespace acmg::bench
