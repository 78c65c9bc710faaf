// Asking whether a name is one of those that library_names.hpp describes. Any part of the front end may include this.
#pragma once

#include <algorithm>
#include <lockcheck/checker/front/library/libcxx/names.hpp>
#include <lockcheck/checker/front/library/libstdcxx/names.hpp>

namespace lockcheck::checker {

/// Whether the name begins as an entry of that list does, for either library. An entry may have one '*', which stands
/// for any letters.
inline bool is_among(LibraryNames::List LibraryNames::*list, std::string_view name) {
  const auto matches = [&](std::string_view entry) {
    const std::size_t gap = entry.find('*');
    return name.starts_with(entry.substr(0, gap)) &&
           (gap == std::string_view::npos || name.find(entry.substr(gap + 1), gap) != std::string_view::npos);
  };
  return std::ranges::any_of(kLibstdcxxNames.*list, matches) || std::ranges::any_of(kLibcxxNames.*list, matches);
}

}  // namespace lockcheck::checker
