// JSON holds only UTF-8, but a name or a path may be in another encoding. It is written with U+FFFD for each such byte,
// and the report's `exact_texts` says what it was, so that `replay` can match it.
#pragma once

#include <nlohmann/json_fwd.hpp>

namespace lockcheck::checker {

nlohmann::ordered_json with_exact_texts(nlohmann::ordered_json report);

/// With each text and each key as it was. Throws InputError if the table is damaged.
nlohmann::ordered_json as_first_written(const nlohmann::ordered_json& report);

}  // namespace lockcheck::checker
