#pragma once

#include "multigrid/hierarchy.hpp"

namespace acmg {

/// The Schwarz preconditioner that the options name, on the finest level's unknowns. It refers to
/// `hierarchy`. `subdomains` are the caller's, as lists of those unknowns, and may be empty.
std::unique_ptr<Operator> make_schwarz_method(const Hierarchy& hierarchy, const Options& options,
                                              const Lists& subdomains);

/// Whether the options ask for larger subdomains than the last level's nodes stand for.
bool subdomains_need_another_level(const Hierarchy& hierarchy, const Options& options);

/// Sets a level's presmoother and postsmoother.
void attach_schwarz_smoother(Hierarchy& hierarchy, Index level, const Options& options);

}  // namespace acmg
