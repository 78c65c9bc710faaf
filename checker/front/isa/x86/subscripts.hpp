// Finding the subscripts whose result is used as the address of an element.
//
// The sanitizer lets `&array[i]` be just past the end, since a loop may stop there. But atomic_store(&array[i], 1) has
// the same form. So each such address is followed through the straight code after it, and gets a strict check if it
// reaches an access.
#pragma once

#include <string>
#include <vector>

namespace lockcheck::checker {

/// `lines` are those of an unoptimised assembly file.
void make_subscripts_strict(std::vector<std::string>& lines);

}  // namespace lockcheck::checker
