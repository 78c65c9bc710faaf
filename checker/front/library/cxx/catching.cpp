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

/// Finds the one base of a type, if some way to it is public.
class BaseSearch {
 public:
  BaseSearch(Runtime& runtime, const Type& wanted, const Type& type, Address object)
      : runtime_(runtime), wanted_(wanted), is_null_(object == 0) {
    visit(type, object, true);
  }

  [[nodiscard]] std::optional<Address> result() const {
    if (!is_public_ || is_ambiguous_) return std::nullopt;
    return is_null_ ? 0 : found_;
  }

 private:
  void visit(const Type& type, Address object, bool is_public) {
    if (type == wanted_) {
      is_ambiguous_ = is_ambiguous_ || (found_ && found_ != object);
      is_public_ = is_public_ || is_public;
      found_ = object;
    }
    if (const auto* const single = fields_as<SingleBase>(type)) visit(*single->base, object, is_public);
    const auto* const bases = fields_as<Bases>(type);
    for (unsigned index = 0; bases != nullptr && index < bases->count; ++index) {
      const Bases::One& base = *(&bases->first + index);
      visit(*base.type, address_of(base, object), is_public && (base.offset_and_flags & Bases::kPublic) != 0);
    }
  }

  Address address_of(const Bases::One& base, Address object) {
    const auto offset = Address(base.offset_and_flags >> Bases::kFlagBits);
    if ((base.offset_and_flags & Bases::kVirtual) == 0) return object + offset;
    if (is_null_) return reinterpret_cast<Address>(base.type);  // any place will do that is this base's alone
    return object + *pointer_to<Address>(runtime_.read<Address>(object) + offset);
  }

  Runtime& runtime_;
  const Type& wanted_;
  bool is_null_;
  std::optional<Address> found_;
  bool is_public_ = false;
  bool is_ambiguous_ = false;
};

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
  if (to == nullptr) return BaseSearch(runtime, clause, thrown, value).result();
  if (thrown == typeid(nullptr)) return value;
  const auto* const from = fields_as<Pointer>(thrown);
  if (from == nullptr || !keeps_qualifiers(*to, *from)) return std::nullopt;
  const bool becomes_void = *to->pointee == typeid(void) && !is_of_class(*from->pointee, "__function_type_info");
  if (becomes_void || converts_further_in(*to, *from)) return value;
  return BaseSearch(runtime, *to->pointee, *from->pointee, value).result();
}

}  // namespace lockcheck::checker
