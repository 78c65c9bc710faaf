// The values of flags. Each function throws InputError, naming the flag, for anything but a well-formed value.
#pragma once

#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <string>
#include <vector>

namespace lockcheck::cli {

int parse_number(const std::string& flag, const std::string& text, int least, int most);
double parse_seconds(const std::string& flag, const std::string& text);
/// "512M", "4G", "1.5GiB", or bytes.
std::size_t parse_bytes(const std::string& flag, const std::string& text);
/// Each of `texts` may itself be a list with commas.
std::vector<std::string> split_lists(const std::vector<std::string>& texts);
/// NAME=VALUE pairs.
Settings parse_settings(const std::string& flag, const std::vector<std::string>& texts);

}  // namespace lockcheck::cli
