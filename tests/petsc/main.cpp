// Every rank runs every test, so tests must not leave early: they EXPECT and never ASSERT.

#include <acmg/petsc.h>
#include <gtest/gtest.h>

#include "core/parallel.hpp"
#include "program.hpp"

int main(int argc, char** argv) {
  const acmg::ThreadScope one_thread(1);
  PetscInitializeNoArguments();
  acmg_petsc_register();
  GTEST_FLAG_SET(brief, acmg::petsc::own_rank() != 0);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  PetscFinalize();
  return status;
}
