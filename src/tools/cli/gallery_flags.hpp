#pragma once

#include <string>
#include <vector>

#include "tools/cli/command.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg::cli {

/// The problem's name, and the flags that gallery_request() and gallery_mesh() read.
std::vector<Flag> gallery_flags();

gallery::Request gallery_request(const Arguments& arguments);

/// The elements of --mesh and the nodes that they use.
Mesh gallery_mesh(const Arguments& arguments, Console& console);

/// The problems, for the help.
std::string gallery_list();

}  // namespace acmg::cli
