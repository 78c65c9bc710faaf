#include <dwarf.h>

#include <algorithm>
#include <array>
#include <lockcheck/checker/front/interface/meanings.hpp>
#include <lockcheck/checker/front/runtime/debug_info.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

constexpr Site kNoSite{"", 0};
constexpr std::array kLibraryPaths{"/include/c++/",
                                   "/c++/1",
                                   "/lib/gcc/",
                                   "/lib/clang/",
                                   "lockcheck/checker/",
                                   "lockcheck/native/",
                                   "lockcheck/protocols/vocabulary/",
                                   "/lockcheck-glue."};

/// The inlined calls that enclose the address, outermost first.
void find_inlined_calls(Dwarf_Die parent, Address address, std::vector<Dwarf_Die>& calls) {
  for (Dwarf_Die child : children_of(parent)) {
    const int tag = dwarf_tag(&child);
    const bool has_code = dwarf_hasattr(&child, DW_AT_low_pc) != 0 || dwarf_hasattr(&child, DW_AT_ranges) != 0;
    const bool encloses = has_code && dwarf_haspc(&child, address) > 0;
    if (encloses && tag == DW_TAG_inlined_subroutine) calls.push_back(child);
    // A lambda's or a local class's code lies outside the function within which it is described.
    if (encloses || tag != DW_TAG_inlined_subroutine) find_inlined_calls(child, address, calls);
  }
}

/// The length of the function in lines. An inlined function counts as one line.
Dwarf_Word lines_in(Dwarf_Die function, Dwarf_Die& unit) {
  Dwarf_Addr end = 0;
  int last = 0;
  if (dwarf_tag(&function) != DW_TAG_subprogram || dwarf_highpc(&function, &end) != 0) return 1;
  dwarf_lineno(dwarf_getsrc_die(&unit, end - 1), &last);
  return Dwarf_Word(last) + 1 - number_of(function, DW_AT_decl_line).value_or(0);
}

/// Whether the function is short and is named for an atomic operation. A trace then shows the line of its caller, which
/// says more. No verdict depends on this.
bool is_atomic_wrapper(Dwarf_Die function, Dwarf_Die& unit, Site site) {
  constexpr Dwarf_Word kMostLines = 12;
  constexpr Dwarf_Word kLinesOfOneStatement = 4;
  static const std::set<std::string_view> kOperations{
      "atomic", "atomics", "load", "store", "exchange", "xchg", "swap",  "cas", "cmpxchg", "compare", "fetch",
      "faa",    "fas",     "xadd", "tas",   "bts",      "btr",  "fence", "mb",  "futex",   "once",    "pr"};
  // These words also name functions that do more, so such a function must be shorter still.
  static const std::set<std::string_view> kVagueWords{"get",   "set",       "add",       "sub",     "inc",
                                                      "dec",   "increment", "decrement", "read",    "write",
                                                      "clear", "wait",      "wake",      "operator"};
  const std::string name = name_of(function);
  const std::vector<std::string> words = words_in(name.substr(0, name.find('<')));
  const auto has_word_of = [&](const std::set<std::string_view>& vocabulary) {
    return std::ranges::any_of(words, [&](std::string_view word) {
      return vocabulary.contains(word.substr(0, word.find_first_not_of("abcdefghijklmnopqrstuvwxyz")));
    });
  };
  const bool is_in_atomics = base_name(site.file).find("atomic") != std::string_view::npos;
  if (name.find("ock") != std::string::npos || name.starts_with("operator()")) return false;
  const Dwarf_Word most_lines = is_in_atomics || has_word_of(kOperations) ? kMostLines
                                : has_word_of(kVagueWords)                ? kLinesOfOneStatement
                                                                          : 0;
  return most_lines > 0 && lines_in(function, unit) <= most_lines;
}

bool is_in_c(Dwarf_Die entry) {
  Dwarf_Die unit;
  const int language = dwarf_srclang(dwarf_diecu(&entry, &unit, nullptr, nullptr));
  return language == DW_LANG_C89 || language == DW_LANG_C99 || language == DW_LANG_C11;
}

/// The one operation of an attribute that says where something is, if it has just one.
std::optional<Dwarf_Op> operation_of(Dwarf_Die entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Op* operations = nullptr;
  std::size_t count = 0;
  const bool is_simple = dwarf_attr(&entry, name, &attribute) != nullptr &&
                         dwarf_whatform(&attribute) == DW_FORM_exprloc &&
                         dwarf_getlocation(&attribute, &operations, &count) == 0 && count == 1;
  return is_simple ? std::optional(*operations) : std::nullopt;
}

void collect_locals(Dwarf_Die parent, std::int64_t frame_base, std::vector<DebugInfo::Local>& locals) {
  for (Dwarf_Die child : children_of(parent)) {
    const int tag = dwarf_tag(&child);
    if (tag == DW_TAG_lexical_block || tag == DW_TAG_inlined_subroutine) collect_locals(child, frame_base, locals);
    const auto where = operation_of(child, DW_AT_location);
    const auto type = where && where->atom == DW_OP_fbreg ? type_of(child) : std::nullopt;
    if (!where || !type) continue;
    locals.push_back({name_of(child), *type, frame_base + std::int64_t(where->number), is_volatile(child),
                      number_of(child, DW_AT_alignment).value_or(0),
                      dwarf_tag(&parent) == DW_TAG_lexical_block ? std::optional(parent) : std::nullopt});
  }
}

}  // namespace

std::optional<Dwarf_Die> type_of(Dwarf_Die entry) {
  Dwarf_Attribute attribute;
  Dwarf_Die type;
  if (dwarf_formref_die(dwarf_attr_integrate(&entry, DW_AT_type, &attribute), &type) == nullptr) return std::nullopt;
  return dwarf_peel_type(&type, &type) == 0 ? std::optional(type) : std::nullopt;
}

std::size_t size_of(Dwarf_Die type) {
  Dwarf_Word size = 0;
  return dwarf_aggregate_size(&type, &size) == 0 ? size : 0;
}

bool is_array(Dwarf_Die type) { return dwarf_tag(&type) == DW_TAG_array_type; }

bool is_bool(Dwarf_Die type) { return number_of(type, DW_AT_encoding) == Dwarf_Word{DW_ATE_boolean}; }

bool has_virtual_base(Dwarf_Die type) {
  return std::ranges::any_of(children_of(type), [](Dwarf_Die member) {
    return dwarf_tag(&member) == DW_TAG_inheritance &&
           (number_of(member, DW_AT_virtuality).value_or(0) != 0 || has_virtual_base(type_of(member).value_or(member)));
  });
}

std::size_t alignment_of(Dwarf_Die type) {
  if (const auto declared = number_of(type, DW_AT_alignment)) return *declared;
  if (const auto element = is_array(type) ? type_of(type) : std::nullopt) return alignment_of(*element);
  std::size_t largest = 0;
  for (Dwarf_Die member : children_of(type)) {
    const int tag = dwarf_tag(&member);
    const bool is_part =
        tag == DW_TAG_inheritance || (tag == DW_TAG_member && dwarf_hasattr(&member, DW_AT_declaration) == 0);
    if (const auto part = is_part ? type_of(member) : std::nullopt)
      largest = std::max({largest, alignment_of(*part), std::size_t(number_of(member, DW_AT_alignment).value_or(0))});
  }
  return largest > 0 ? largest : size_of(type);
}

std::optional<Dwarf_Die> pointee_of(const std::optional<Dwarf_Die>& type) {
  Dwarf_Die entry = type.value_or(Dwarf_Die{});
  const int tag = type ? dwarf_tag(&entry) : 0;
  const bool points = type && (tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type);
  const auto pointee = points ? type_of(*type) : std::nullopt;
  return pointee && size_of(*pointee) > 0 ? pointee : std::nullopt;
}

bool is_volatile(Dwarf_Die entry) {
  Dwarf_Attribute attribute;
  while (dwarf_formref_die(dwarf_attr_integrate(&entry, DW_AT_type, &attribute), &entry) != nullptr) {
    const int tag = dwarf_tag(&entry);
    if (tag == DW_TAG_volatile_type) return true;
    if (tag != DW_TAG_typedef && tag != DW_TAG_const_type && tag != DW_TAG_array_type) break;
  }
  return false;
}

std::vector<Dwarf_Die> children_of(Dwarf_Die parent) {
  std::vector<Dwarf_Die> children;
  Dwarf_Die child;
  for (int more = dwarf_child(&parent, &child); more == 0; more = dwarf_siblingof(&child, &child))
    children.push_back(child);
  return children;
}

std::optional<Dwarf_Word> number_of(Dwarf_Die entry, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Word number = 0;
  return dwarf_formudata(dwarf_attr_integrate(&entry, attribute, &found), &number) == 0 ? std::optional(number)
                                                                                        : std::nullopt;
}

std::string name_of(Dwarf_Die entry) {
  const char* const name = dwarf_diename(&entry);
  return name == nullptr ? "" : name;
}

DebugInfo::DebugInfo(const Image& image)
    : bias_(image.bias()), dwarf_(dwarf_begin_elf(image.elf(), DWARF_C_READ, nullptr)) {
  if (dwarf_ == nullptr)
    throw InputError(std::string("cannot read the compiler's debug information: ") + dwarf_errmsg(-1));
  Dwarf_CU* unit = nullptr;
  for (Dwarf_Die entry; dwarf_get_units(dwarf_, unit, &unit, nullptr, nullptr, &entry, nullptr) == 0;) {
    units_.push_back(entry);
    collect_variables(entry);
  }
}

DebugInfo::~DebugInfo() { dwarf_end(dwarf_); }

void DebugInfo::collect_variables(Dwarf_Die parent) {
  for (Dwarf_Die child : children_of(parent)) {
    collect_variables(child);
    Dwarf_Addr start = 0;
    Dwarf_Addr end = 0;
    if (dwarf_tag(&child) == DW_TAG_subprogram && dwarf_lowpc(&child, &start) == 0 && dwarf_highpc(&child, &end) == 0)
      functions_.try_emplace(bias_ + start, Function{child, bias_ + end});
    Dwarf_Attribute attribute;
    Dwarf_Op* operations = nullptr;
    std::size_t count = 0;
    if (dwarf_tag(&child) != DW_TAG_variable || dwarf_attr(&child, DW_AT_location, &attribute) == nullptr ||
        dwarf_whatform(&attribute) != DW_FORM_exprloc || dwarf_getlocation(&attribute, &operations, &count) != 0) {
      continue;
    }
    const bool is_global = count == 1 && operations[0].atom == DW_OP_addr;
    const bool is_thread_local = count == 2 && (operations[1].atom == DW_OP_GNU_push_tls_address ||
                                                operations[1].atom == DW_OP_form_tls_address);
    const auto type = type_of(child);
    if (type && (is_global || is_thread_local)) {
      variables_.push_back({name_of(child), *type, operations[0].number + (is_global ? bias_ : 0), is_thread_local,
                            is_volatile(child), number_of(child, DW_AT_alignment).value_or(0)});
    }
  }
}

Site DebugInfo::users_site(const char* file, int line, Dwarf_Die& unit) {
  if (file == nullptr || line == 0) return kNoSite;
  Dwarf_Attribute attribute;
  const char* const folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute));
  const std::string path = (std::filesystem::path(folder == nullptr ? "" : folder) / file).lexically_normal();
  const bool is_library =
      std::ranges::any_of(kLibraryPaths, [&](const char* part) { return path.find(part) != std::string::npos; });
  return is_library ? kNoSite : Site{files_.insert(path).first->c_str(), line};
}

Site DebugInfo::look_up(Address return_address, bool skips_wrappers) {
  const Address address = return_address - 1 - bias_;
  for (Dwarf_Die& unit : units_) {
    if (dwarf_haspc(&unit, address) <= 0) continue;
    Dwarf_Line* const row = dwarf_getsrc_die(&unit, address);
    int line = 0;
    dwarf_lineno(row, &line);
    Site site = users_site(dwarf_linesrc(row, nullptr, nullptr), line, unit);
    const Function* const function = function_at(return_address);
    Dwarf_Files* files = nullptr;
    if ((site.line != 0 && !skips_wrappers) || function == nullptr || dwarf_getsrcfiles(&unit, &files, nullptr) != 0)
      return site;
    std::vector<Dwarf_Die> calls{function->entry};
    find_inlined_calls(function->entry, address, calls);
    for (; site.line == 0 || (skips_wrappers && is_atomic_wrapper(calls.back(), unit, site)); calls.pop_back()) {
      if (calls.size() == 1) return kNoSite;
      const char* const file =
          dwarf_filesrc(files, number_of(calls.back(), DW_AT_call_file).value_or(0), nullptr, nullptr);
      site = users_site(file, int(number_of(calls.back(), DW_AT_call_line).value_or(0)), unit);
    }
    return site;
  }
  return kNoSite;
}

DebugInfo::Function* DebugInfo::function_at(Address return_address) {
  auto next = functions_.lower_bound(return_address);
  return next != functions_.begin() && return_address <= (--next)->second.end ? &next->second : nullptr;
}

std::string DebugInfo::function_name_at(Address return_address) {
  const Function* const function = function_at(return_address);
  const std::string name = function == nullptr ? "" : name_of(function->entry);
  if (!name.empty() && !name.starts_with("operator()")) return name.substr(0, name.find('<'));
  return function == nullptr
             ? "thread"
             : "lambda@" + std::to_string(site_of(std::prev(functions_.lower_bound(return_address))->first + 1).line);
}

std::optional<Dwarf_Die> DebugInfo::result_type_at(Address return_address) {
  const Function* const function = function_at(return_address);
  return function == nullptr ? std::nullopt : type_of(function->entry);
}

bool DebugInfo::could_clean_up(Address return_address, const Local& local) {
  const Function* const function = function_at(return_address);
  if (function == nullptr) return false;
  std::vector<Dwarf_Die> parameters = children_of(function->entry);
  std::erase_if(parameters, [](Dwarf_Die child) { return dwarf_tag(&child) != DW_TAG_formal_parameter; });
  std::optional<Dwarf_Die> type = parameters.size() == 1 ? type_of(parameters[0]) : std::nullopt;
  if (!type || dwarf_tag(&*type) != DW_TAG_pointer_type) return false;
  const std::optional<Dwarf_Die> pointee = pointee_of(type);
  return !pointee || (name_of(*pointee) == name_of(local.type) && size_of(*pointee) == size_of(local.type));
}

const std::vector<DebugInfo::Local>& DebugInfo::locals_at(Address return_address) {
  constexpr int kFramePointer = DW_OP_reg0 + Fiber::kDwarfFramePointer;
  static const std::vector<Local> kNone;
  Function* const function = function_at(return_address);
  if (function == nullptr) return kNone;
  if (function->locals) return *function->locals;
  const auto base = operation_of(function->entry, DW_AT_frame_base);
  std::vector<Local>& locals = function->locals.emplace();
  if (base && (base->atom == DW_OP_call_frame_cfa || base->atom == kFramePointer))
    collect_locals(function->entry, base->atom == kFramePointer ? 0 : Fiber::kFrameRecordBytes, locals);
  return locals;
}

const std::vector<DebugInfo::Local>& DebugInfo::ended_locals_at(Address return_address) {
  const auto [entry, is_new] = ended_locals_.try_emplace(return_address);
  if (!is_new || site_of(return_address).line == 0) return entry->second;
  // Clang places a destructor or a cleanup function just outside the block, even if it is inlined.
  std::vector<Dwarf_Die> inlined;
  if (const Function* const function = function_at(return_address))
    find_inlined_calls(function->entry, return_address - 1 - bias_, inlined);
  if (!inlined.empty() && (name_of(inlined[0]).starts_with('~') || is_in_c(inlined[0]))) return entry->second;
  for (Local local : locals_at(return_address)) {
    const bool has_code = local.block && (dwarf_hasattr(&*local.block, DW_AT_low_pc) != 0 ||
                                          dwarf_hasattr(&*local.block, DW_AT_ranges) != 0);
    if (has_code && dwarf_haspc(&*local.block, return_address - 1 - bias_) == 0) entry->second.push_back(local);
  }
  return entry->second;
}

Site DebugInfo::site_of(Address return_address) {
  const auto known = sites_.find(return_address);
  return known != sites_.end() ? known->second
                               : sites_.emplace(return_address, look_up(return_address, false)).first->second;
}

Site DebugInfo::site_outside_wrappers(Address return_address) {
  const auto [entry, is_new] = sites_outside_wrappers_.try_emplace(return_address, site_of(return_address));
  return is_new && entry->second.line != 0 ? entry->second = look_up(return_address, true) : entry->second;
}

}  // namespace lockcheck::checker
