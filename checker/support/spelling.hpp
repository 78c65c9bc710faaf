// Small pieces of English, and telling the user which word they probably meant.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

/// "a", "a and b", "a, b and c".
std::string listed(const std::vector<std::string>& items);

std::string capitalised(std::string text);

/// "65,536".
std::string with_commas(std::uint64_t number);

/// "once", "twice", "3 times".
std::string times(std::size_t count);

/// "unknown KIND 'word'; did you mean 'nearest'?", with the whole list if it is short.
std::string unknown_word(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

/// Throws InputError with that message unless `word` is known.
void require_known(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

}  // namespace lockcheck::checker
