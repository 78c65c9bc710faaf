// Limits on the shape of JSON and TOML. The libraries that read them recurse once for each level, and would overflow
// the stack, so these look at the text first.
#pragma once

#include <string>
#include <string_view>

namespace lockcheck::checker {

/// Each throws InputError, which names the file, the line and the limit.
void require_modest_json(const std::string& file, std::string_view text);
void require_modest_toml(const std::string& file, std::string_view text);

}  // namespace lockcheck::checker
