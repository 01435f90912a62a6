/* acmg as a PETSc preconditioner, on any number of ranks. Link libacmg_petsc.
 *
 * A program needs neither this header nor the library to use it: run it with
 *     -dll_append PATH/libacmg_petsc.so -pc_type acmg
 * and give options as -pc_acmg_NAME VALUE. The block size and the near-nullspace come from the Mat,
 * and coordinates from PCSetCoordinates. Values that cannot be set up, such as a NaN, give the PC a
 * failed reason and no error.
 */
#ifndef ACMG_PETSC_H
#define ACMG_PETSC_H

#include <acmg/acmg.h>
#include <petscpc.h>

#define PCACMG "acmg"

#ifdef __cplusplus
extern "C" {
#endif

/* Makes PCACMG known, in place of -dll_append. Call it after PetscInitialize. */
ACMG_API PetscErrorCode acmg_petsc_register(void);

/* Gives a PC the elements, which hold from its next setup. Collective. It may come before or after
 * the PC gets its type, and a PC of another type ignores it. The arrays are copied.
 * - `nodes` counts the nodes of all ranks, and 0 takes the elements back. Where the matrix has k
 *   rows for each, node i has the rows k i to k i + k - 1, all on one rank.
 * - `elements` counts those that this rank gives, in global node numbers. Any rank may give any
 *   element, and several may give the same.
 * - The other arguments are those of acmg_mesh_create. */
ACMG_API PetscErrorCode acmg_petsc_set_elements(PC pc, PetscInt nodes, PetscInt elements,
                                                PetscInt nodes_per_element,
                                                const PetscInt* element_start,
                                                const PetscInt* element_nodes, PetscInt base);

#ifdef __cplusplus
}
#endif

#endif
