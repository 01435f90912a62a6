#pragma once

namespace acmg {

/// The bytes that this process can still take: the least that the system, its control group and its
/// limit on addresses allow. Infinite where none of them tells.
double free_memory();

}  // namespace acmg
