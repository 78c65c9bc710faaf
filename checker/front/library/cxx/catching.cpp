#include <lockcheck/checker/front/library/cxx/catching.hpp>

namespace lockcheck::checker {
namespace {

using Type = std::type_info;

// What each kind of record has after the fields of std::type_info.

struct SingleBase {
  static constexpr std::string_view kClass = "__si_class_type_info";
  const Type* base;
};

struct Bases {
  static constexpr std::string_view kClass = "__vmi_class_type_info";
  struct One {
    const Type* type;
    long offset_and_flags;  ///< of a virtual base, the offset says where in the object's table the real one is
  };
  static constexpr long kVirtual = 1;
  static constexpr long kPublic = 2;
  static constexpr unsigned kFlagBits = 8;

  unsigned flags;
  unsigned count;
  One first;
};

struct Pointer {
  static constexpr std::string_view kClass = "__pointer_type_info";
  static constexpr unsigned kConst = 1;
  static constexpr unsigned kNoexcept = 0x40;

  unsigned qualifiers;
  const Type* pointee;
};

bool is_of_class(const Type& type, std::string_view name) {
  return std::string_view(typeid(type).name()).find(name) != std::string_view::npos;
}

template <class Fields>
const Fields* fields_as(const Type& type) {
  return is_of_class(type, Fields::kClass) ? pointer_to<Fields>(reinterpret_cast<Address>(&type) + sizeof type)
                                           : nullptr;
}

Address address_of(Runtime& runtime, const Bases::One& base, Address object, bool is_null) {
  const auto offset = Address(base.offset_and_flags >> Bases::kFlagBits);
  if ((base.offset_and_flags & Bases::kVirtual) == 0) return object + offset;
  if (is_null) return reinterpret_cast<Address>(base.type);  // any place will do that is this base's alone
  return object + *pointer_to<Address>(runtime.read<Address>(object) + offset);
}

struct Subobject {
  const Type* type;
  Address address;
  bool is_public = true;  ///< by the way that has led to it
};

/// Visits the object and its bases, each once for every way to it.
template <class Visit>
void for_each_base(Runtime& runtime, const Subobject& object, bool is_null, const Visit& visit) {
  visit(object);
  if (const auto* const single = fields_as<SingleBase>(*object.type))
    for_each_base(runtime, {single->base, object.address, object.is_public}, is_null, visit);
  const auto* const bases = fields_as<Bases>(*object.type);
  for (unsigned index = 0; bases != nullptr && index < bases->count; ++index) {
    const Bases::One& base = *(&bases->first + index);
    const bool is_public = object.is_public && (base.offset_and_flags & Bases::kPublic) != 0;
    for_each_base(runtime, {base.type, address_of(runtime, base, object.address, is_null), is_public}, is_null, visit);
  }
}

/// Has a result if all that it is offered is one object, and some way to that is public.
class Candidates {
 public:
  void offer(Address address, bool is_public) {
    is_ambiguous_ = is_ambiguous_ || (found_ && found_ != address);
    is_public_ = is_public_ || is_public;
    found_ = address;
  }
  [[nodiscard]] std::optional<Address> result() const { return is_public_ && !is_ambiguous_ ? found_ : std::nullopt; }

 private:
  std::optional<Address> found_;
  bool is_public_ = false;
  bool is_ambiguous_ = false;
};

/// Finds the one base of a type, if some way to it is public.
std::optional<Address> find_base(Runtime& runtime, const Type& wanted, const Type& type, Address object) {
  Candidates candidates;
  for_each_base(runtime, {&type, object}, object == 0, [&](const Subobject& base) {
    if (*base.type == wanted) candidates.offer(base.address, base.is_public);
  });
  return object == 0 && candidates.result() ? 0 : candidates.result();
}

/// Empty unless `part` lies in `whole`; else whether some way to it is public.
std::optional<bool> access_to(Runtime& runtime, const Subobject& part, const Subobject& whole) {
  std::optional<bool> is_public;
  for_each_base(runtime, {whole.type, whole.address}, false, [&](const Subobject& base) {
    if (base.address == part.address && *base.type == *part.type) is_public = is_public == true || base.is_public;
  });
  return is_public;
}

/// A conversion may add const and volatile, and may drop noexcept.
bool keeps_qualifiers(const Pointer& to, const Pointer& from) {
  return ((from.qualifiers ^ Pointer::kNoexcept) & ~(to.qualifiers ^ Pointer::kNoexcept)) == 0;
}

/// Further in, a qualifier may be added only if each level before it is const.
bool converts_further_in(const Pointer& to, const Pointer& from) {
  if (*to.pointee == *from.pointee) return true;
  const auto* const inner_to = fields_as<Pointer>(*to.pointee);
  const auto* const inner_from = fields_as<Pointer>(*from.pointee);
  return (to.qualifiers & Pointer::kConst) != 0 && inner_to != nullptr && inner_from != nullptr &&
         keeps_qualifiers(*inner_to, *inner_from) && converts_further_in(*inner_to, *inner_from);
}

}  // namespace

bool is_caught_by_value(const Type& thrown) {
  return fields_as<Pointer>(thrown) != nullptr || thrown == typeid(nullptr);
}

std::optional<Address> caught_as(Runtime& runtime, const Type& clause, const Type& thrown, Address value) {
  if (clause == thrown) return value;
  if (is_of_class(clause, "__pointer_to_member_type_info") &&
      (thrown == typeid(nullptr) || is_of_class(thrown, "__pointer_to_member_type_info")))
    runtime.break_down("converts a thrown pointer to a member, which cannot be modelled");
  const auto* const to = fields_as<Pointer>(clause);
  if (to == nullptr) return find_base(runtime, clause, thrown, value);
  if (thrown == typeid(nullptr)) return value;
  const auto* const from = fields_as<Pointer>(thrown);
  if (from == nullptr || !keeps_qualifiers(*to, *from)) return std::nullopt;
  const bool becomes_void = *to->pointee == typeid(void) && !is_of_class(*from->pointee, "__function_type_info");
  if (becomes_void || converts_further_in(*to, *from)) return value;
  return find_base(runtime, *to->pointee, *from->pointee, value);
}

/// By [expr.dynamic.cast]: first down to an object that holds this one, and else across the whole object.
Address cast_dynamically(Runtime& runtime, Address object, const Type& from, const Type& to) {
  const auto* const table = pointer_to<Address>(runtime.read<Address>(object));
  const Subobject source{&from, object};
  const Subobject whole{pointer_to<const Type>(table[-1]), object + table[-2]};
  if (whole.type == nullptr) runtime.break_down("casts an object that has no type_info, which cannot be modelled");
  Candidates holders;
  for_each_base(runtime, whole, false, [&](const Subobject& base) {
    const std::optional<bool> is_public = *base.type == to ? access_to(runtime, source, base) : std::nullopt;
    if (is_public) holders.offer(base.address, *is_public);
  });
  if (const std::optional<Address> holder = holders.result()) return *holder;
  return access_to(runtime, source, whole) == true ? find_base(runtime, to, *whole.type, whole.address).value_or(0) : 0;
}

}  // namespace lockcheck::checker
