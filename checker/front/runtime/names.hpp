// Addresses and values in the user's own terms: "nodes_[1].next", "&nodes_[0]".
#pragma once

#include <lockcheck/checker/front/runtime/address_space.hpp>
#include <lockcheck/checker/front/runtime/debug_info.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// Variables get their types from the debug information, and anything else from the pointers that lead to it.
class Names {
 public:
  /// Several fields of a struct that share the bytes of one location.
  struct Packing {
    std::vector<Dwarf_Die> fields;
    std::size_t offset;  ///< of the location, in the struct
  };

  struct Field {
    std::string name;
    std::optional<Dwarf_Die> type;
    bool is_volatile = false;
    bool is_scalar = false;  ///< the bytes are just one number or pointer, and no bit-field
    std::optional<Packing> packing{};
  };

  /// The suffix for the field that holds the attributes of a mutex, a condition or the like.
  static constexpr std::string_view kSettings = ".(kind)";

  Names(const AddressSpace& space, const Shape& shape) : space_(space), shape_(shape) {}

  /// An object that the glue has made. `pointer` is a global of the glue that has the type of its address.
  struct Made {
    Address address;
    std::string pointer;
    std::string name;  ///< empty for the lock, whose members need no prefix
  };

  /// Call it once the lock is constructed.
  void learn(const DebugInfo& debug, const std::vector<Made>& made);

  /// A variable, or a block of the heap.
  struct Extent {
    Address start;
    std::optional<Dwarf_Die> type;
    std::size_t alignment;  ///< that it has in every layout
    std::size_t bytes;
  };

  /// The variable or block that holds this address. A local is known only once its address has escaped.
  [[nodiscard]] std::optional<Extent> extent_at(Address address) const;
  [[nodiscard]] const Field& field_at(Address address, std::size_t bytes) const;
  /// The name of the largest object, other than an array, that starts here.
  [[nodiscard]] std::string name_at(Address address) const;
  [[nodiscard]] std::string text(const std::optional<Dwarf_Die>& type, Value value, int bytes) const;
  /// "{next=2, owner=1}".
  [[nodiscard]] std::string text_by_fields(const Packing& packing, Value low, Value high = 0) const;

  /// A variable of this type has been given this value. If that is a pointer to a node on a stack, the node gets a
  /// name.
  void note_value(const std::optional<Dwarf_Die>& type, Value value);

  /// Names a local of the running thread, whose address has escaped.
  void note_local(DebugInfo& debug, const Fiber& fiber, Address address);
  /// For a block of a program's heap. It may be named again, once its type is known.
  void name_block(Address start, std::size_t bytes, const std::string& name, const std::optional<Dwarf_Die>& type);

 private:
  struct Object {
    std::string name;
    Dwarf_Die type;
    std::size_t count;  ///< 0 unless it is an array of them
    bool is_pointed_to;
    bool is_volatile = false;
    std::size_t alignment = 0;  ///< of a variable that declares one
  };

  /// Finds the innermost field that holds the bytes or, unless `innermost`, the outermost that consists of just them.
  [[nodiscard]] Field find(Address address, std::size_t bytes, bool innermost) const;
  [[nodiscard]] const std::pair<const Address, Object>* object_at(Address address) const;
  void follow_pointers(Address address);

  const AddressSpace& space_;
  const Shape& shape_;
  std::map<Address, Object> objects_;
  std::map<Address, std::string> untyped_;                           ///< blocks
  mutable std::map<std::pair<Address, std::size_t>, Field> fields_;  ///< those found so far
};

/// The path, such as ".next" or "", to the number or pointer that these bytes of an object are; empty if they are none.
std::optional<std::string> path_to_scalar(Dwarf_Die type, std::size_t offset, std::size_t bytes);

}  // namespace lockcheck::checker
