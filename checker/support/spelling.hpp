// Telling the user which word they probably meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

/// "unknown KIND 'word'; did you mean 'nearest'?", with the whole list if it is short.
std::string unknown_word(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

/// Throws InputError with that message unless `word` is known.
void require_known(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

}  // namespace lockcheck::checker
