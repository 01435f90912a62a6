#pragma once

#include <optional>

#include "core/lists.hpp"
#include "core/log.hpp"
#include "tools/io/input_file.hpp"

namespace acmg {

/// Lists of indices as a file numbers them: the nodes of elements, or the rows of subdomains.
struct IndexLists {
  Lists lists;
  std::optional<Index> declared_count;  ///< a coordinate file's columns; its lists count from 0
  Buffer<const char*> places;           ///< of each list of a plain table

  /// Where the file gives lists.items[item], for a message.
  [[nodiscard]] const char* place_of(const InputFile& file, Index item) const;
};

/// Only a table of elements may have a count above it or a numbering beside it.
enum class ListsOf { elements, subdomains };

/// A Matrix Market array or pattern, a plain table or a METIS mesh; one list a row.
IndexLists parse_index_lists(const InputFile& file, ListsOf kind, const Log& log = {});

}  // namespace acmg
