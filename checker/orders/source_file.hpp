// Finds where in a file the memory order of an access is written, and how to write another. A patched file is compiled
// and checked again, so a misreading here costs a patch and never a verdict.
#pragma once

#include <lockcheck/checker/orders/accesses.hpp>
#include <lockcheck/checker/orders/tokens.hpp>

namespace lockcheck::checker {

/// A replacement of some text within one line.
struct TextEdit {
  std::size_t offset = 0;
  std::size_t length = 0;
  std::string text;

  auto operator<=>(const TextEdit&) const = default;
};

class SourceFile {
 public:
  /// The index of the token that names an atomic operation, or of one that is itself an order.
  using Spot = std::size_t;

  explicit SourceFile(std::string text);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] int line_of(Spot spot) const { return tokens_[spot].line; }
  /// The files that are included in quotes.
  [[nodiscard]] std::vector<std::string> includes() const;
  [[nodiscard]] std::vector<std::string> names_on(int line) const;

  /// The calls on the access's line that may have made it. If there is none, the order that is passed there to a
  /// wrapper.
  [[nodiscard]] std::vector<Spot> spots_of(const SourceAccess& access) const;
  /// The calls that may have made the access, in the macro or the function of this name.
  [[nodiscard]] std::vector<Spot> spots_within(const std::string& name, const SourceAccess& access) const;

  // reliance.cpp
  using Variables = std::set<std::string>;
  static constexpr const char* kAnyVariable = "*";
  /// Those of `variables` through which a member function that was never called may synchronise. Empty if the member is
  /// not defined in this file. It includes kAnyVariable if the member does more than its text shows.
  [[nodiscard]] std::optional<Variables> relied_on_by(const std::string& member, const Variables& variables) const;
  /// For each function or macro that has none of these lines, by name, the variables that it loads.
  [[nodiscard]] std::map<std::string, Variables> relied_on_apart_from(const std::set<int>& lines,
                                                                      const Variables& variables) const;

  /// `failure_order` is plain unless it is a compare-and-swap.
  [[nodiscard]] std::vector<TextEdit> edits_for(Spot spot, Order order, Order failure_order) const;

  /// The edit that adds a fence after the line. Empty if no statement can be inserted there.
  [[nodiscard]] std::optional<TextEdit> fence_after(int line) const;

 private:
  struct Call {
    std::string verb;
    std::size_t operands;  ///< the arguments before the order
    std::size_t close;
    std::vector<std::pair<std::size_t, std::size_t>> arguments;  ///< the first and the last token of each
  };

  /// The first token of each definition, and the one past its last.
  [[nodiscard]] std::vector<std::pair<Spot, Spot>> bodies_of(const std::string& name) const;
  [[nodiscard]] bool is_relaxed(const Call& call) const;
  /// The name of the function or the macro whose body begins here, and the token past its last.
  [[nodiscard]] std::optional<std::pair<std::string, Spot>> body_at(Spot first) const;
  [[nodiscard]] Variables loaded_within(Spot first, Spot end, const Variables& variables) const;
  [[nodiscard]] std::optional<Call> call_at(Spot name) const;
  /// Whether the line is just one statement, with no branch, in a list of them.
  [[nodiscard]] bool is_statement(int line) const;
  [[nodiscard]] bool is_member(Spot name) const;
  /// The last name in what the call works on; the number of tokens if there is none.
  [[nodiscard]] Spot object_of(Spot name, const Call& call) const;
  [[nodiscard]] std::string prefix_for(Spot spot, const std::optional<Call>& call) const;
  [[nodiscard]] bool has_text(std::string_view part) const { return text_.find(part) != std::string::npos; }
  [[nodiscard]] bool is_protocol() const { return has_text("lockcheck/protocols/"); }

  std::string text_;
  std::vector<Token> tokens_;
};

}  // namespace lockcheck::checker
