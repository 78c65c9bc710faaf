#include <algorithm>
#include <boost/algorithm/hex.hpp>
#include <lockcheck/checker/report/exact_texts.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <nlohmann/json.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kExactTexts = "exact_texts";

/// Calls `change` on each string and each key.
template <class Change>
void change_texts(nlohmann::ordered_json& json, const Change& change) {
  if (json.is_string()) change(json.get_ref<std::string&>());
  if (json.is_array()) {
    for (nlohmann::ordered_json& element : json) change_texts(element, change);
  }
  if (!json.is_object()) return;
  auto changed = nlohmann::ordered_json::object();
  for (const auto& item : json.items()) {
    std::string key = item.key();
    change(key);
    change_texts(changed[key] = std::move(item.value()), change);
  }
  json = std::move(changed);
}

}  // namespace

nlohmann::ordered_json with_exact_texts(nlohmann::ordered_json report) {
  std::map<std::string, std::string> exact;
  change_texts(report, [&](std::string& text) {
    if (std::ranges::all_of(text, [](char letter) { return isascii(letter) != 0; })) return;
    auto valid =
        nlohmann::json::parse(nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace))
            .get<std::string>();
    if (valid == text) return;
    // Two texts may differ only in such bytes.
    const std::string bytes = boost::algorithm::hex(text);
    while (exact.try_emplace(valid, bytes).first->second != bytes) valid += '\'';
    text = std::move(valid);
  });
  if (!exact.empty()) report[kExactTexts] = exact;
  return report;
}

nlohmann::ordered_json as_first_written(const nlohmann::ordered_json& report) {
  nlohmann::ordered_json restored = report;
  if (!report.contains(kExactTexts)) return restored;
  const auto exact = report.at(kExactTexts).get<std::map<std::string, std::string>>();
  try {
    change_texts(restored, [&](std::string& text) {
      if (const auto known = exact.find(text); known != exact.end()) text = boost::algorithm::unhex(known->second);
    });
  } catch (const boost::algorithm::hex_decode_error&) {
    throw InputError("the report's 'exact_texts' must be bytes in hexadecimal");
  }
  return restored;
}

}  // namespace lockcheck::checker
