// The part of a SourceFile that reads the functions which no run has called, for the orders that they may rely on.
//
// A member that the report lists as not called counts as harmless only if each of its tokens is known to be. So a
// misreading can only keep an order stronger than it need be. Any other function is taken to rely on those of the
// lock's variables that it names.
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/orders/source_file.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::array kStatements{"if", "while", "for", "switch", "catch"};
constexpr std::array kIdleWords{"else",      "do",
                                "return",    "break",
                                "continue",  "const",
                                "auto",      "bool",
                                "int",       "long",
                                "void",      "true",
                                "false",     "unsigned",
                                "nullptr",   "NULL",
                                "std",       "assert",
                                "yield",     "this_thread",
                                "_mm_pause", "__builtin_ia32_pause"};

template <class Words>
bool is_among(const std::string& word, const Words& words) {
  return std::ranges::count(words, word) > 0;
}

}  // namespace

bool SourceFile::is_relaxed(const Call& call) const {
  const auto names_relaxed = [&](const std::pair<std::size_t, std::size_t>& argument) {
    const std::string& order = tokens_[argument.second].text;
    return order.ends_with("relaxed") || order == "__ATOMIC_RELAXED";
  };
  return call.arguments.size() > call.operands &&
         std::all_of(call.arguments.begin() + std::ptrdiff_t(call.operands), call.arguments.end(), names_relaxed);
}

std::optional<SourceFile::Variables> SourceFile::relied_on_by(const std::string& member,
                                                              const Variables& variables) const {
  const std::vector<std::pair<Spot, Spot>> bodies = bodies_of(member);
  if (bodies.empty()) return std::nullopt;
  Variables relied_on;
  // The members of a union are one variable under several names.
  if (std::ranges::count(tokens_, "union", &Token::text) > 0) relied_on.insert(kAnyVariable);
  for (const auto& [first, end] : bodies) {
    std::set<Spot> understood;
    std::set<std::string> locals;
    for (Spot spot = first; spot < end; ++spot) {
      const std::optional<Call> call = call_at(spot);
      if (spot + 2 < end && tokens_[spot].is_name && tokens_[spot + 1].is_name && tokens_[spot + 2].text == "=")
        locals.insert({tokens_[spot].text, tokens_[spot + 1].text});
      const Spot object = call ? object_of(spot, *call) : end;
      if (object >= end || !variables.contains(tokens_[object].text)) continue;
      if (!is_relaxed(*call)) relied_on.insert(tokens_[object].text);
      for (Spot part = std::min(spot, object); part < call->close; ++part) {
        if (part == spot || tokens_[part + 1].text != "(") understood.insert(part);
      }
    }
    for (Spot spot = first; spot < end; ++spot) {
      const std::string& word = tokens_[spot].text;
      if (understood.contains(spot) || !(tokens_[spot].is_name || word.ends_with('*'))) continue;
      if (variables.contains(word)) {
        relied_on.insert(word);
      } else if (!is_among(word, kStatements) && !is_among(word, kIdleWords) && !locals.contains(word)) {
        relied_on.insert(kAnyVariable);
      }
    }
  }
  return relied_on;
}

std::optional<std::pair<std::string, SourceFile::Spot>> SourceFile::body_at(Spot first) const {
  const Token& token = tokens_[first];
  if (token.text == "define" && token.directive != 0 && first + 1 < tokens_.size()) {
    Spot end = first;
    while (end < tokens_.size() && tokens_[end].directive == token.directive) ++end;
    return std::pair(tokens_[first + 1].text, end);
  }
  if (token.text != "{") return std::nullopt;
  Spot after_parameters = first;  // back over `const` and a result
  const auto stops = [](const std::string& text) { return text.find_first_of(");{}") == 0 || text.ends_with('='); };
  while (after_parameters > 0 && !stops(tokens_[after_parameters - 1].text)) --after_parameters;
  if (after_parameters == 0 || tokens_[after_parameters - 1].text != ")") return std::nullopt;
  const Spot bracket = partner_of(tokens_, after_parameters - 1);
  if (bracket < 2 || bracket == tokens_.size() || is_among(tokens_[bracket - 1].text, kStatements)) return std::nullopt;
  const bool is_named = tokens_[bracket - 1].is_name && tokens_[bracket - 2].text != "operator";
  return std::pair(is_named ? tokens_[bracket - 1].text : fmt::format("the function at line {}", token.line),
                   partner_of(tokens_, first));
}

/// A store is left out, since constructors make those. A relaxed load counts only beside a fence, or a call that may be
/// one.
SourceFile::Variables SourceFile::loaded_within(Spot first, Spot end, const Variables& variables) const {
  std::set<Spot> stored;
  std::set<Spot> relaxed;
  bool has_fence = false;
  for (Spot spot = first; spot < end; ++spot) {
    const std::optional<Call> call = call_at(spot);
    const bool is_other_call = !call && tokens_[spot].is_name && spot + 1 < end && tokens_[spot + 1].text == "(";
    has_fence =
        has_fence || (call ? call->verb == "fence" : is_other_call && !is_among(tokens_[spot].text, kStatements));
    if (call && call->verb == "store") stored.insert(object_of(spot, *call));
    if (call && is_relaxed(*call)) relaxed.insert(object_of(spot, *call));
  }
  Variables loaded;
  for (Spot spot = first; spot < end; ++spot) {
    if (tokens_[spot].text == "atomic_init") spot = spot + 1 < end ? partner_of(tokens_, spot + 1) : end;
    if (spot >= end || !variables.contains(tokens_[spot].text) || stored.contains(spot)) continue;
    Spot next = spot + 1;
    while (next < end && tokens_[next].text == "[") next = partner_of(tokens_, next) + 1;
    const bool is_assigned = next < end && tokens_[next].text == "=";
    if (!is_assigned && (has_fence || !relaxed.contains(spot))) loaded.insert(tokens_[spot].text);
  }
  return loaded;
}

std::map<std::string, SourceFile::Variables> SourceFile::relied_on_apart_from(const std::set<int>& lines,
                                                                              const Variables& variables) const {
  std::set<std::string> used;
  for (const Token& token : tokens_) {
    if (lines.contains(token.line)) used.insert(token.text);
  }
  std::map<std::string, Variables> relied_on;
  for (Spot first = 0; first < tokens_.size(); ++first) {
    const auto body = body_at(first);
    if (!body || (tokens_[first].directive != 0 && used.contains(body->first))) continue;
    const auto line = lines.lower_bound(tokens_[first].line);
    if (line != lines.end() && *line <= tokens_[body->second - 1].line) continue;
    if (Variables loaded = loaded_within(first, body->second, variables); !loaded.empty())
      relied_on[body->first].merge(loaded);
    first = body->second - 1;
  }
  return relied_on;
}

}  // namespace lockcheck::checker
