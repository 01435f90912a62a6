#pragma once

#include "petsc/method.hpp"

namespace acmg::petsc {

/// Checks and copies the arguments of acmg_petsc_set_elements; null for no nodes.
std::shared_ptr<const Mesh> copy_elements(PetscInt nodes, PetscInt elements,
                                          PetscInt nodes_per_element, const PetscInt* start,
                                          const PetscInt* element_nodes, PetscInt base);

/// Checks and copies the arguments of PCSetCoordinates.
Table copy_coordinates(PetscInt dimension, PetscInt nodes, const double* coordinates);

/// No columns where the matrix has none.
Table read_near_nullspace(Mat matrix);

/// From the mesh, else the option, else the Mat, else the coordinates; 0 if none tells. Refuses
/// what does not fit this rank's rows.
int choose_block_size(const Ranks& ranks, Mat matrix, const Inputs& inputs, int option);

}  // namespace acmg::petsc
