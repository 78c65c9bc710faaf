#include <algorithm>
#include <array>
#include <boost/algorithm/string.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/isa/x86/subscripts.hpp>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <map>
#include <set>
#include <span>

namespace lockcheck::checker {
namespace {

using Lines = std::span<const std::string>;

constexpr std::string_view kHandler = "__ubsan_handle_out_of_bounds";
/// These access what their first argument points to.
constexpr std::array kAccessors{"__tsan_atomic", "pthread_mutex_", "pthread_spin_", "pthread_rwlock_",
                                "pthread_cond_", "sem_",           "mtx_",          "cnd_"};

struct Statement {
  std::string mnemonic;
  std::vector<std::string> operands;

  explicit Statement(const std::string& line) {
    const std::string text = boost::trim_copy(line.substr(0, line.find('#')));
    const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
    mnemonic = text.substr(0, end);
    bool is_in_brackets = false;
    for (const char letter : boost::trim_copy(text.substr(end))) {
      is_in_brackets = letter == '(' || (is_in_brackets && letter != ')');
      if (operands.empty() || (letter == ',' && !is_in_brackets)) operands.emplace_back();
      if (letter != ',' || is_in_brackets) operands.back() += letter;
    }
    for (std::string& operand : operands) boost::trim(operand);
  }

  [[nodiscard]] bool is(std::string_view start) const { return mnemonic.starts_with(start); }
  [[nodiscard]] bool is_label() const { return mnemonic.ends_with(':'); }
  [[nodiscard]] bool is_instruction() const { return !mnemonic.empty() && !is(".") && !is_label(); }
  [[nodiscard]] int file_number() const {
    return operands.empty() ? 0 : int(std::strtol(operands[0].c_str(), nullptr, 10));
  }
};

/// One name for all widths of a register. A slot of the frame keeps its own.
std::string place_of(std::string operand) {
  if (!operand.starts_with('%')) return operand;
  if (operand.size() > 2 && std::isdigit(operand[2]) != 0)
    return operand.substr(0, operand.find_last_of("0123456789") + 1);
  if (operand.size() == 4 && (operand[1] == 'r' || operand[1] == 'e')) operand.erase(1, 1);
  return operand.size() == 3 && operand[2] == 'l' ? operand.substr(0, 2) + 'x' : operand.substr(0, 3);
}

/// The places that hold something made from the index.
class IndexFlow {
 public:
  explicit IndexFlow(std::set<std::string> index) : index_(std::move(index)) {}

  [[nodiscard]] bool is_accessed_by(const Statement& statement) const {
    if (statement.is("call")) {
      const auto is_callee = [&](const char* name) { return statement.operands[0].starts_with(name); };
      return held_in("%rdi") == Held::address &&
             (std::ranges::any_of(kAccessors, is_callee) || is_among(&LibraryNames::accessors, statement.operands[0]));
    }
    return !statement.is("lea") && !statement.is("prefetch") &&
           std::ranges::any_of(statement.operands, [&](const std::string& operand) {
             return operand.ends_with(')') && address_in(operand) == Held::address;
           });
  }

  void follow(const Statement& statement) {
    if (statement.is("call")) held_.erase("%ax");
    if (statement.operands.empty() || statement.is("cmp") || statement.is("test")) return;
    const std::string& source = statement.operands[statement.operands.size() == 3 ? 1 : 0];
    const std::string& target = statement.operands.back();
    Held result = Held::nothing;
    if (statement.is("mov") && index_.contains(place_of(source))) {
      index_.clear();  // a later read may be for another array
      result = Held::offset;
    } else if (statement.is("mov")) {
      result = held_in(source);
    } else if (statement.is("lea")) {
      result = address_in(source);
    } else if (statement.is("add")) {
      result = !source.starts_with('$') ? sum(held_in(source), held_in(target))
               : source[1] == '-'       ? Held::nothing
                                        : held_in(target);
    } else if (statement.is("sal") || statement.is("shl") || statement.is("imul")) {
      const bool scales = statement.operands[0].starts_with('$') || statement.operands.size() == 1;
      if (scales && held_in(statement.is("imul") ? source : target) == Held::offset) result = Held::offset;
    } else if (statement.is("sub") && held_in(source) == Held::offset && held_in(target) == Held::offset) {
      result = Held::offset;  // GCC multiplies by 7 in this way
    }
    index_.erase(place_of(target));
    if (!target.ends_with(')') || target.ends_with("(%rbp)")) held_[place_of(target)] = result;
  }

 private:
  enum class Held : std::uint8_t { nothing, offset, address };

  /// An address plus a variable may lead back into the array.
  static Held sum(Held one, Held other) {
    if (one == Held::address || other == Held::address) return Held::nothing;
    return one == other ? one : Held::address;
  }

  [[nodiscard]] Held held_in(const std::string& operand) const {
    const auto found = held_.find(place_of(operand));
    return found == held_.end() ? Held::nothing : found->second;
  }

  /// Of an operand such as 8(%rax,%rdx,4).
  [[nodiscard]] Held address_in(const std::string& operand) const {
    const std::size_t open = operand.find('(');
    if (open == std::string::npos) return Held::nothing;
    std::vector<std::string> parts;
    boost::split(parts, operand.substr(open + 1, operand.size() - open - 2), [](char letter) { return letter == ','; });
    if (parts.size() == 1) return operand.starts_with('-') ? Held::nothing : held_in(parts[0]);
    if (operand.starts_with('-') && parts[0] != "%rbp") return Held::nothing;
    return parts[0].empty() ? held_in(parts[1]) : sum(held_in(parts[0]), held_in(parts[1]));
  }

  std::set<std::string> index_;
  std::map<std::string, Held> held_;
};

bool calls_handler(const Statement& statement) {
  return statement.is("call") && !statement.operands.empty() && statement.operands[0].starts_with(kHandler);
}

/// A check is a comparison, a jump past the rest, some moves, and the call of the handler. Returns how many lines after
/// the first of these that call is; 0 if the first is not such a jump.
std::size_t length_of_check(Lines lines) {
  for (std::size_t at = 1; at < lines.size(); ++at) {
    const Statement statement(lines[at]);
    if (calls_handler(statement)) return at;
    if (statement.is_instruction() && !statement.is("mov") && !statement.is("lea") && !statement.is("clt")) break;
  }
  return 0;
}

/// The slot or register in which the index outlasts the handler, or from which it is computed anew. `lines` end with
/// the call. Empty if it is not plain to see.
std::string source_of_index(Lines lines) {
  for (auto line = std::next(lines.rbegin()); line != lines.rend(); ++line) {
    const Statement statement(*line);
    if (statement.is("call") || statement.is("ret")) break;
    if (!statement.is("mov") || statement.operands.empty()) continue;
    std::string place = place_of(statement.operands[0]);
    if (place.ends_with("(%rbp)") || place == "%bx" || (place >= "%r12" && place <= "%r15")) return place;
    if (place.ends_with(')')) break;
  }
  return "";
}

/// The slots in which the register that is compared has just been kept, before or after it was widened. `lines` end
/// with the comparison.
std::set<std::string> copies_of_index(Lines lines) {
  std::set<std::string> slots;
  std::string held = place_of(Statement(lines.back()).operands.back());
  for (auto line = std::next(lines.rbegin()); line != lines.rend(); ++line) {
    const Statement statement(*line);
    if (statement.is(".loc") || statement.is("clt")) continue;
    if (!statement.is("mov") || !statement.operands.at(0).starts_with('%')) break;
    const std::string source = place_of(statement.operands[0]);
    if (place_of(statement.operands.back()) == held) held = source;
    if (source == held && statement.operands.back().ends_with("(%rbp)")) slots.insert(statement.operands.back());
  }
  return slots;
}

/// `lines` follow the check. A branch or a call ends the search, unless it is in inlined code from another file, as
/// when std::atomic looks at the memory order.
bool reaches_access(Lines lines, const std::set<std::string>& index, int own_file) {
  IndexFlow flow(index);
  int file = own_file;
  for (std::size_t at = 0; at < lines.size() && lines[at].find("#APP") == std::string::npos; ++at) {
    const Statement statement(lines[at]);
    if (statement.mnemonic == ".loc") file = statement.file_number();
    if (!statement.is_instruction()) continue;
    if (flow.is_accessed_by(statement)) return true;
    const std::size_t check = statement.is("j") ? length_of_check(lines.subspan(at)) : 0;
    at += check;
    const bool leaves =
        statement.is("j") ? check == 0 : statement.is("call") && !statement.operands[0].starts_with("__tsan_");
    if (statement.is("ret") || (leaves && file == own_file)) break;
    flow.follow(statement);
  }
  return false;
}

}  // namespace

void make_subscripts_strict(std::vector<std::string>& lines) {
  std::string function;
  int file = 0;
  std::size_t comparison = 0;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const Statement statement(lines[at]);
    if (statement.is("cmp")) comparison = at;
    if (statement.is_label() && !statement.is(".")) function = statement.mnemonic;
    if (statement.mnemonic == ".loc") file = statement.file_number();
    const bool passes_if_less = statement.mnemonic == "jbe" || statement.mnemonic == "jb";
    const std::size_t call = at + (passes_if_less ? length_of_check(Lines(lines).subspan(at)) : 0);
    if (call == at) continue;
    // The hook cannot tell the last element of an array whose size is not fixed.
    const std::vector<std::string> compared = Statement(lines[comparison]).operands;
    const long limit =
        !compared.empty() && compared[0].starts_with('$') ? std::strtol(&compared[0][1], nullptr, 10) : -1;
    if (limit < (statement.mnemonic == "jb" ? 1 : 0)) continue;
    std::set<std::string> index = copies_of_index(Lines(lines).first(comparison + 1));
    if (const std::string source = source_of_index(Lines(lines).first(call + 1)); !source.empty()) index.insert(source);
    // The subscript of a std::array returns a reference, which the sanitizer takes for an address.
    if (is_among(&LibraryNames::array_subscript, function) ||
        (!index.empty() && reaches_access(Lines(lines).subspan(call + 1), index, file))) {
      if (statement.mnemonic == "jb")
        boost::replace_first(lines[comparison], compared[0], '$' + std::to_string(limit - 1));
      boost::replace_first(lines[at], "jbe", "jb");
      boost::replace_first(lines[call], kHandler, kElementHook);
    }
  }
}

}  // namespace lockcheck::checker
