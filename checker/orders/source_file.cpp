#include <algorithm>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/orders/source_file.hpp>

namespace lockcheck::checker {
namespace {

struct Operation {
  std::string_view name;
  std::string_view verb;
  std::size_t operands;
};

/// The names of std::atomic's members. C's functions and GCC's builtins contain the same names, and also take the
/// object.
constexpr std::array kOperations{Operation{"load", "load", 0},
                                 Operation{"test", "load", 0},
                                 Operation{"wait", "load", 1},
                                 Operation{"store", "store", 1},
                                 Operation{"clear", "store", 0},
                                 Operation{"exchange", "exchange", 1},
                                 Operation{"test_and_set", "exchange", 0},
                                 Operation{"compare_exchange_weak", "cas", 2},
                                 Operation{"compare_exchange_strong", "cas", 2},
                                 Operation{"compare_exchange", "cas", 3},
                                 Operation{"fetch_add", "fetch_add", 1},
                                 Operation{"add_fetch", "fetch_add", 1},
                                 Operation{"fetch_sub", "fetch_sub", 1},
                                 Operation{"sub_fetch", "fetch_sub", 1},
                                 Operation{"fetch_and", "fetch_and", 1},
                                 Operation{"and_fetch", "fetch_and", 1},
                                 Operation{"fetch_or", "fetch_or", 1},
                                 Operation{"or_fetch", "fetch_or", 1},
                                 Operation{"fetch_xor", "fetch_xor", 1},
                                 Operation{"xor_fetch", "fetch_xor", 1},
                                 Operation{"fetch_increment", "increment", 0},
                                 Operation{"fence", "fence", 0},
                                 Operation{"thread_fence", "fence", 0}};

constexpr std::string_view kBuiltinOrder = "__ATOMIC_";

bool strip_front(std::string_view& name, std::string_view part) {
  return name.starts_with(part) && (name.remove_prefix(part.size()), true);
}
bool strip_back(std::string_view& name, std::string_view part) {
  return name.ends_with(part) && (name.remove_suffix(part.size()), true);
}

std::optional<Operation> operation_named(std::string_view name, bool is_member) {
  const bool is_builtin = !is_member && strip_front(name, "__atomic_");
  if (!is_member && !is_builtin && !strip_front(name, "atomic_flag_") && !strip_front(name, "atomic_"))
    return std::nullopt;
  const bool is_by_value = !is_member && strip_back(name, is_builtin ? "_n" : "_explicit");
  const auto* const found = std::ranges::find(kOperations, name, &Operation::name);
  if (found == kOperations.end()) return std::nullopt;
  Operation operation = *found;
  operation.operands += is_member || operation.verb == "fence" ? 0 : 1;
  operation.operands += is_builtin && !is_by_value && (name == "load" || name == "exchange") ? 1 : 0;
  return operation;
}

std::string spelt(const std::string& prefix, Order order) {
  std::string name = name_of(order);
  if (prefix == kBuiltinOrder)
    std::ranges::transform(name, name.begin(), [](char letter) { return char(std::toupper(letter)); });
  return prefix + name;
}

/// What comes before the name of an order in this text, if it ends in one.
std::optional<std::string> prefix_in(std::string_view text) {
  if (text.starts_with(kBuiltinOrder)) return std::string(kBuiltinOrder);
  for (const char* const name : {"relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"}) {
    std::string_view rest = text;
    if (!strip_back(rest, name) || rest.find_first_of("?( ") != std::string_view::npos) continue;
    if (rest.empty() || rest.ends_with("memory_order_") || rest.ends_with("::")) return std::string(rest);
  }
  return std::nullopt;
}

}  // namespace

SourceFile::SourceFile(std::string text) : text_(std::move(text)), tokens_(tokens_of(text_)) {}

std::vector<std::string> SourceFile::includes() const {
  std::vector<std::string> files;
  for (std::size_t index = 1; index < tokens_.size(); ++index) {
    const std::string& name = tokens_[index].text;
    if (tokens_[index - 1].text == "include" && name.size() > 2 && name[0] == '"')
      files.push_back(name.substr(1, name.size() - 2));
  }
  return files;
}

std::vector<std::string> SourceFile::names_on(int line) const {
  std::vector<std::string> names;
  for (const Token& token : tokens_) {
    if (token.line == line && token.is_name) names.push_back(token.text);
  }
  return names;
}

bool SourceFile::is_member(Spot name) const {
  return name >= 2 && (tokens_[name - 1].text == "." || tokens_[name - 1].text == "->");
}

std::optional<SourceFile::Call> SourceFile::call_at(Spot name) const {
  if (name + 1 >= tokens_.size() || tokens_[name + 1].text != "(") return std::nullopt;
  const std::optional<Operation> operation = operation_named(tokens_[name].text, is_member(name));
  const std::size_t close = operation ? partner_of(tokens_, name + 1) : tokens_.size();
  if (!operation || close == tokens_.size()) return std::nullopt;
  Call call{std::string(operation->verb), operation->operands, close, {}};
  for (std::size_t first = name + 2, index = first; index <= close; ++index) {
    const std::string& text = tokens_[index].text;
    if (text == "(" || text == "[" || text == "{") index = partner_of(tokens_, index);
    if ((text != "," && index != close) || index == first) continue;
    call.arguments.emplace_back(first, index - 1);
    first = index + 1;
  }
  const std::size_t most = call.operands + (call.verb == "cas" ? 2 : 1);
  if (call.arguments.size() < call.operands || call.arguments.size() > most) return std::nullopt;
  // An order that is an expression may vary or have side effects, so its call is not patched.
  for (std::size_t order = call.operands; order < call.arguments.size(); ++order) {
    const auto [first, last] = call.arguments[order];
    for (std::size_t index = first; index <= last; ++index) {
      if (tokens_[index].line != tokens_[first].line || !(tokens_[index].is_name || tokens_[index].text == "::"))
        return std::nullopt;
    }
  }
  return call;
}

SourceFile::Spot SourceFile::object_of(Spot name, const Call& call) const {
  if (!is_member(name) && call.arguments.empty()) return tokens_.size();
  std::size_t last = !is_member(name) ? call.arguments[0].second : name - 2;
  while (last < tokens_.size() && tokens_[last].text == "]") last = partner_of(tokens_, last) - 1;
  return std::min(last, tokens_.size());
}

std::vector<SourceFile::Spot> SourceFile::spots_of(const SourceAccess& access) const {
  std::vector<Spot> calls;
  std::vector<Spot> with_variable;
  std::vector<Spot> orders;
  for (Spot spot = 0; spot < tokens_.size() && tokens_[spot].line <= access.line; ++spot) {
    const std::optional<std::string> prefix =
        tokens_[spot].line == access.line ? prefix_in(tokens_[spot].text) : std::nullopt;
    if (prefix && !prefix->empty() && tokens_[spot].text == spelt(*prefix, access.order)) orders.push_back(spot);
    const std::optional<Call> call = call_at(spot);
    if (!call || tokens_[call->close].line < access.line) continue;
    orders.clear();
    if (call->verb != access.verb) continue;
    calls.push_back(spot);
    const Spot object = object_of(spot, *call);
    if (object < tokens_.size() && tokens_[object].text == access.variable) with_variable.push_back(spot);
  }
  if (!calls.empty()) return with_variable.empty() ? calls : with_variable;
  const bool is_of_other_call = std::ranges::any_of(names_on(access.line), [](const std::string& name) {
    return operation_named(name, true) || operation_named(name, false);
  });
  return orders.size() == 1 && !is_of_other_call && access.failure_order == Order::plain ? orders : std::vector<Spot>{};
}

std::vector<std::pair<SourceFile::Spot, SourceFile::Spot>> SourceFile::bodies_of(const std::string& name) const {
  std::vector<std::pair<Spot, Spot>> bodies;
  for (std::size_t index = 1; index + 1 < tokens_.size(); ++index) {
    if (tokens_[index].text != name) continue;
    if (tokens_[index - 1].text == "define") {
      std::size_t end = index;
      while (end < tokens_.size() && tokens_[end].directive == tokens_[index].directive) ++end;
      bodies.emplace_back(index + 1, end);
    } else if (tokens_[index + 1].text == "(") {
      std::size_t body = partner_of(tokens_, index + 1) + 1;
      while (body < tokens_.size() && tokens_[body].is_name) ++body;
      if (body < tokens_.size() && tokens_[body].text == "{") bodies.emplace_back(body, partner_of(tokens_, body));
    }
  }
  return bodies;
}

std::vector<SourceFile::Spot> SourceFile::spots_within(const std::string& name, const SourceAccess& access) const {
  std::vector<Spot> spots;
  for (const auto& [first, end] : bodies_of(name)) {
    for (Spot spot = first; spot < end; ++spot) {
      if (const std::optional<Call> call = call_at(spot); call && call->verb == access.verb) spots.push_back(spot);
    }
  }
  return spots;
}

/// The prefix of an order, such as "std::memory_order_": the one written at the spot, or else the usual one for the
/// call.
std::string SourceFile::prefix_for(Spot spot, const std::optional<Call>& call) const {
  if (!call) return prefix_in(tokens_[spot].text).value_or("");
  if (call->arguments.size() > call->operands) {
    const auto [first, last] = call->arguments[call->operands];
    const auto prefix =
        prefix_in(std::string_view(text_).substr(tokens_[first].offset, tokens_[last].end() - tokens_[first].offset));
    if (prefix && (!prefix->empty() || is_protocol())) return *prefix;
  }
  if (tokens_[spot].text.starts_with("__atomic_")) return std::string(kBuiltinOrder);
  if (is_protocol() && has_text("namespace lockcheck")) return "";
  if (has_text("std::memory_order::")) return "std::memory_order::";
  return is_member(spot) || (spot > 0 && tokens_[spot - 1].text == "::") || has_text("<atomic>") ? "std::memory_order_"
                                                                                                 : "memory_order_";
}

std::vector<TextEdit> SourceFile::edits_for(Spot spot, Order order, Order failure_order) const {
  const std::optional<Call> call = call_at(spot);
  const std::string prefix = prefix_for(spot, call);
  if (!call) return {{tokens_[spot].offset, tokens_[spot].text.size(), spelt(prefix, order)}};
  if (call->verb == "fence" && order == Order::relaxed && is_statement(tokens_[spot].line)) {
    const std::size_t start = text_.rfind('\n', tokens_[spot].offset) + 1;
    return {{start, text_.find('\n', start) + 1 - start, ""}};
  }
  std::vector<TextEdit> edits;
  const std::vector<Order> orders =
      failure_order == Order::plain ? std::vector{order} : std::vector{order, failure_order};
  std::string added;
  for (std::size_t index = 0; index < orders.size(); ++index) {
    if (call->operands + index >= call->arguments.size()) {
      added += (call->operands + index == 0 ? "" : ", ") + spelt(prefix, orders[index]);
      continue;
    }
    const auto [first, last] = call->arguments[call->operands + index];
    edits.push_back({tokens_[first].offset, tokens_[last].end() - tokens_[first].offset, spelt(prefix, orders[index])});
  }
  if (!added.empty()) edits.push_back({tokens_[call->close - 1].end(), 0, added});
  if (!added.empty() && !is_member(spot) && tokens_[spot].text.starts_with("atomic_") &&
      !tokens_[spot].text.ends_with("_explicit"))
    edits.push_back({tokens_[spot].end(), 0, "_explicit"});
  return edits;
}

bool SourceFile::is_statement(int line) const {
  const auto first = std::ranges::find(tokens_, line, &Token::line);
  const auto end = std::find_if(first, tokens_.end(), [&](const Token& token) { return token.line != line; });
  if (first == end || first == tokens_.begin() || first->directive != 0 || end[-1].text != ";") return false;
  const auto branches = [](const Token& token) {
    constexpr std::array kSigns{";", "{", "}", "?", "if", "else", "for", "while", "do", "switch", "case", "return"};
    return std::ranges::count(kSigns, token.text) > 0;
  };
  const std::string& before = first[-1].text;
  const bool follows_label = before == ":" && std::ranges::count(names_on(first[-1].line), "case") > 0;
  const std::size_t start = text_.rfind('\n', first->offset) + 1;
  const std::size_t line_end = text_.find('\n', start);
  return std::none_of(first, end - 1, branches) && (before == ";" || before == "{" || before == "}" || follows_label) &&
         line_end != std::string::npos && text_.find("/*", start) > line_end && text_.find("*/", start) > line_end;
}

std::optional<TextEdit> SourceFile::fence_after(int line) const {
  if (!is_statement(line)) return std::nullopt;
  const std::size_t start = text_.rfind('\n', std::ranges::find(tokens_, line, &Token::line)->offset) + 1;
  const std::size_t end = text_.find('\n', start);
  const std::string indent = text_.substr(start, text_.find_first_not_of(" \t", start) - start);
  const char* const fence = is_protocol() && has_text("Env& env;") ? "env.fence();"
                            : has_text("std::memory_order::") ? "std::atomic_thread_fence(std::memory_order::seq_cst);"
                            : has_text("<atomic>")            ? "std::atomic_thread_fence(std::memory_order_seq_cst);"
                            : has_text("<stdatomic.h>")       ? "atomic_thread_fence(memory_order_seq_cst);"
                                                              : "__atomic_thread_fence(__ATOMIC_SEQ_CST);";
  return TextEdit{end, 1, '\n' + indent + fence + (text_[end - 1] == '\r' ? "\r\n" : "\n")};
}

}  // namespace lockcheck::checker
