// Small pieces of English, and telling the user which word they probably meant.
#pragma once

#include <cstdint>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

/// "a", "a and b", "a, b and c".
std::string listed(const std::vector<std::string>& items);

/// Unless the list has it already.
void add_once(std::vector<std::string>& list, const std::string& item);

std::string capitalised(std::string text);

/// "65,536".
std::string with_commas(std::uint64_t number);

/// In hex if it looks like flags or packed fields, as 0x10002 does; else in decimal.
std::string word_text(std::uint64_t word);

/// The template argument called Protocol, from a function's __PRETTY_FUNCTION__.
std::string protocol_in(std::string_view spelling);

/// A path without its folders.
std::string_view base_name(std::string_view path);

/// "table.c:12".
std::string file_and_line(Site site);

/// "once", "twice", "3 times".
std::string times(std::size_t count);

/// "unknown KIND 'word'; did you mean 'nearest'?", with the whole list if it is short.
std::string unknown_word(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

/// Throws InputError with that message unless `word` is known.
void require_known(std::string_view kind, std::string_view word, const std::vector<std::string>& known);

}  // namespace lockcheck::checker
