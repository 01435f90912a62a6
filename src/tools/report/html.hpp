#pragma once

#include <string>

#include "core/statistics.hpp"
#include "tools/report/mesh_view.hpp"

namespace acmg {

/// One self-contained page with no scripts, under 5 MB for any mesh. `inputs` names the files, the
/// matrix first. The view's mesh may be null.
std::string html_report(const Statistics& statistics, const Facts& inputs, const MeshView& view);

}  // namespace acmg
