// The plug-in's DWARF, by libdw: source lines, and its variables with their types.
#pragma once

#include <elfutils/libdw.h>

#include <lockcheck/checker/front/load/image.hpp>
#include <lockcheck/protocols/vocabulary/access.hpp>
#include <set>
#include <unordered_map>

namespace lockcheck::checker {

class DebugInfo {
 public:
  struct Variable {
    std::string name;
    Dwarf_Die type;
    Address address;  ///< of a thread_local, its offset
    bool is_thread_local;
    bool is_volatile;
    std::size_t alignment;  ///< 0 unless it declares one
  };

  struct Local {
    std::string name;
    Dwarf_Die type;
    std::int64_t offset;  ///< from the frame pointer
    bool is_volatile;
    std::size_t alignment;           ///< 0 unless it declares one
    std::optional<Dwarf_Die> block;  ///< the innermost that declares it, unless that is the function
  };

  struct Function {
    Dwarf_Die entry;
    Address end;
    std::optional<std::vector<Local>> locals{};  ///< once they have been asked for
  };

  explicit DebugInfo(const Image& image);
  DebugInfo(const DebugInfo&) = delete;
  DebugInfo& operator=(const DebugInfo&) = delete;
  ~DebugInfo();

  /// The line of the user's own code that makes the call returning to this address, even through inlined library
  /// code. Line 0 if that function is all library.
  Site site_of(Address return_address);

  /// As `site_of`, but an atomic wrapper of the user's counts as library code too.
  Site site_outside_wrappers(Address return_address);

  /// Of the function that makes the call returning to this address. A lambda is named by its line.
  std::string function_name_at(Address return_address);
  /// What that function returns; empty for nothing, or if it is not known.
  std::optional<Dwarf_Die> result_type_at(Address return_address);
  /// Whether it could be the cleanup function of that variable: it has one parameter, which can point to it.
  bool could_clean_up(Address return_address, const Local& local);
  const std::vector<Local>& locals_at(Address return_address);
  /// Those of its locals that are out of scope at that call. Empty for a function of the library.
  const std::vector<Local>& ended_locals_at(Address return_address);

  /// Globals, statics and thread_locals.
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }

 private:
  void collect_variables(Dwarf_Die parent);
  Function* function_at(Address return_address);
  Site look_up(Address address, bool skips_wrappers);
  Site users_site(const char* file, int line, Dwarf_Die& unit);

  Address bias_;
  Dwarf* dwarf_;
  std::vector<Dwarf_Die> units_;
  std::vector<Variable> variables_;
  std::unordered_map<Address, Site> sites_;
  std::unordered_map<Address, Site> sites_outside_wrappers_;
  std::unordered_map<Address, std::vector<Local>> ended_locals_;
  std::map<Address, Function> functions_;  ///< by where they start
  std::set<std::string> files_;
};

/// The entry that an attribute refers to, without typedefs and qualifiers.
std::optional<Dwarf_Die> type_of(Dwarf_Die entry);
/// Of a pointer or a reference, unless what it leads to has no size.
std::optional<Dwarf_Die> pointee_of(const std::optional<Dwarf_Die>& type);
std::size_t size_of(Dwarf_Die type);
std::size_t alignment_of(Dwarf_Die type);
bool is_array(Dwarf_Die type);
bool is_bool(Dwarf_Die type);
bool has_virtual_base(Dwarf_Die type);
/// Of a variable or a member, or of its elements.
bool is_volatile(Dwarf_Die entry);
std::vector<Dwarf_Die> children_of(Dwarf_Die parent);
std::optional<Dwarf_Word> number_of(Dwarf_Die entry, unsigned attribute);
std::string name_of(Dwarf_Die entry);

}  // namespace lockcheck::checker
