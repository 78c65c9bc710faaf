#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/isa/fiber.hpp>
#include <lockcheck/checker/front/isa/x86/layout.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// A nop of eight bytes with "lock" as its displacement. There are two, which keeps the function aligned.
constexpr std::uint64_t kFunctionMark = 0x6B63'6F6C'0084'1F0F;

constexpr std::array kFillers{".zero", ".byte",   ".value", ".short", ".word",  ".long",
                              ".quad", ".string", ".ascii", ".asciz", ".base64"};
constexpr std::array kSwitches{".text", ".data", ".bss", ".section", ".pushsection", ".popsection", ".previous"};

/// A section of the user's own may be one array, and the linker merges the entries of some others. Those get no gaps.
std::size_t gap_in(const std::string& section) {
  if (section.starts_with(".tdata") || section.starts_with(".tbss")) return kThreadLocalGapBytes;
  if (section.starts_with(".rodata.str") || section.starts_with(".rodata.cst")) return 0;
  return section.starts_with(".data") || section.starts_with(".bss") || section.starts_with(".rodata") ? kGapBytes : 0;
}

}  // namespace

bool has_hooks(Address function) {
  return std::string_view(pointer_to(function - sizeof kFunctionMark), sizeof kFunctionMark) ==
         std::string_view(reinterpret_cast<const char*>(&kFunctionMark), sizeof kFunctionMark);
}

std::string AssemblyLayout::gap() {
  return std::exchange(is_in_object_, false) ? fmt::format("{}{}: .zero {}\n", kGapSymbol, ++gaps_, gap_bytes_) : "";
}

std::string AssemblyLayout::before_label(const std::string& label) {
  if (is_function(label)) return fmt::format(".quad {0}, {0}\n", kFunctionMark);
  if (!objects_.contains(label)) return "";
  std::string text = gap();
  is_in_object_ = gap_bytes_ > 0;
  return text;
}

std::string AssemblyLayout::before_directive(const std::string& directive, const std::vector<std::string>& operands,
                                             bool& is_replaced) {
  if (std::ranges::count(kFillers, directive) > 0) return "";
  std::string text = gap();
  const std::string first = operands.empty() ? "" : operands[0];
  if (directive == ".local") locals_.insert(first);
  if (directive == ".type" && operands.size() == 2)
    (operands[1].ends_with("function") ? functions_ : objects_).insert(first);
  if (std::ranges::count(kSwitches, directive) > 0) {
    const std::string& name = directive == ".section" ? first : directive;
    gap_bytes_ = gap_in(name);
  }
  is_replaced = directive == ".comm" && operands.size() == 3 && locals_.contains(first);
  if (!is_replaced) return text;
  return text + fmt::format(
                    ".pushsection .bss\n.balign {2}\n.type {0}, @object\n.size {0}, {1}\n{0}: .zero {1}\n"
                    "{3}{4}: .zero {5}\n.popsection\n",
                    first, operands[1], operands[2], kGapSymbol, ++gaps_, kGapBytes);
}

std::string with_inline_assembly_of(const std::string& in_dialect, const std::string& assembly) {
  constexpr std::string_view kStart = "\n#APP\n";
  constexpr std::string_view kEnd = "\n#NO_APP\n";
  std::string out;
  std::size_t done = 0;
  for (std::size_t start = 0, other = 0; (start = assembly.find(kStart, done)) != std::string::npos;) {
    other = in_dialect.find(kStart, other);
    if (other == std::string::npos) break;
    const std::size_t end = std::min(in_dialect.find(kEnd, other), in_dialect.size());
    other += kStart.size() - 1;
    out += fmt::format("{}{}.intel_syntax noprefix{}\n.att_syntax", assembly.substr(done, start - done), kStart,
                       in_dialect.substr(other, end - other));
    done = std::min(assembly.find(kEnd, start), assembly.size());
    other = end;
  }
  return out + assembly.substr(done);
}

}  // namespace lockcheck::checker
