#include <dlfcn.h>
#include <dwarf.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <lockcheck/checker/front/runtime/names.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

int tag_of(Dwarf_Die type) { return dwarf_tag(&type); }

/// A way down through a type.
struct Descent {
  std::string path;
  Dwarf_Die type;
  std::size_t offset;
  bool is_volatile = false;
  bool is_bit_field = false;
  std::string member{};  ///< the innermost, even if it is left out of the path
  std::optional<Names::Packing> packing{};
  std::string path_of_packing{};
};

bool is_record(Dwarf_Die type) { return tag_of(type) == DW_TAG_structure_type || tag_of(type) == DW_TAG_class_type; }

/// The fields of the type that the user has named.
std::vector<Dwarf_Die> fields_of(Dwarf_Die type) {
  std::vector<Dwarf_Die> fields = is_record(type) ? children_of(type) : std::vector<Dwarf_Die>{};
  std::erase_if(fields, [](Dwarf_Die member) {
    const std::string name = name_of(member);
    return tag_of(member) != DW_TAG_member || dwarf_hasattr(&member, DW_AT_declaration) != 0 || name.empty() ||
           is_among(&LibraryNames::private_members, name);
  });
  return fields;
}

struct Bits {
  Dwarf_Word first;
  Dwarf_Word count;
};

Bits bits_of(Dwarf_Die field) {
  const auto type = type_of(field);
  const Dwarf_Word whole = type ? 8 * size_of(*type) : 0;
  Bits bits{8 * number_of(field, DW_AT_data_member_location).value_or(0),
            number_of(field, DW_AT_bit_size).value_or(whole)};
  // Before DWARF 5 a bit-field is counted from the top of its word.
  if (const auto from_top = number_of(field, DW_AT_bit_offset)) bits.first += whole - *from_top - bits.count;
  bits.first += number_of(field, DW_AT_data_bit_offset).value_or(0);
  return bits;
}

/// The fields within these bytes, if there are several: those of the type, or of one that a union sets beside it.
std::optional<Names::Packing> packing_in(Dwarf_Die type, std::size_t offset, std::size_t bytes) {
  std::vector<Dwarf_Die> fields = fields_of(type);
  std::erase_if(fields, [&](Dwarf_Die field) {
    const Bits bits = bits_of(field);
    return bits.count == 0 || bits.count > 8 * sizeof(Value) || bits.first < 8 * offset ||
           bits.first + bits.count > 8 * (offset + bytes);
  });
  if (fields.size() > 1) return Names::Packing{fields, offset};
  for (const Dwarf_Die& member : tag_of(type) == DW_TAG_union_type ? children_of(type) : std::vector<Dwarf_Die>{}) {
    const auto part = tag_of(member) == DW_TAG_member ? type_of(member) : std::nullopt;
    if (auto packing = part ? packing_in(*part, offset, bytes) : std::nullopt) return packing;
  }
  return std::nullopt;
}

void step_into_array(Descent& at, Dwarf_Die element) {
  std::size_t stride = size_of(at.type);
  for (const Dwarf_Die& range : children_of(at.type)) {
    stride /= std::max<Dwarf_Word>(
        1, number_of(range, DW_AT_count).value_or(number_of(range, DW_AT_upper_bound).value_or(0) + 1));
    if (stride == 0) break;
    at.path += fmt::format("[{}]", at.offset / stride);
    at.offset %= stride;
  }
  at.type = element;
}

/// The members of library classes, such as std::atomic's, have reserved names and are left out of the path.
Descent descend(Descent at, std::size_t bytes, bool innermost) {
  if (!innermost && at.offset == 0 && (bytes == 0 ? !is_array(at.type) : size_of(at.type) <= bytes)) return at;
  if (const auto element = is_array(at.type) ? type_of(at.type) : std::nullopt) {
    if (size_of(*element) < bytes) return at;
    step_into_array(at, *element);
    return descend(at, bytes, innermost);
  }
  std::optional<Descent> best;
  for (Dwarf_Die member : children_of(at.type)) {
    const bool is_field = tag_of(member) == DW_TAG_member && dwarf_hasattr(&member, DW_AT_declaration) == 0;
    const auto type = is_field || tag_of(member) == DW_TAG_inheritance ? type_of(member) : std::nullopt;
    const std::size_t start = number_of(member, DW_AT_data_member_location).value_or(0);
    if (!type || at.offset < start || at.offset + std::max<std::size_t>(bytes, 1) > start + size_of(*type)) continue;
    const std::string name = name_of(member);
    const bool hidden = name.empty() || is_among(&LibraryNames::private_members, name);
    const Descent found =
        descend({hidden ? at.path : at.path + "." + name, *type, at.offset - start,
                 at.is_volatile || is_volatile(member), dwarf_hasattr(&member, DW_AT_bit_size) != 0, name},
                bytes, innermost);
    // Of a union's members, or an empty base and a field, the one that fits most closely.
    if (!best ||
        std::pair(size_of(found.type), is_record(found.type)) < std::pair(size_of(best->type), is_record(best->type)))
      best = found;
  }
  Descent inner = best.value_or(at);
  if (inner.packing) return inner;
  inner.packing = packing_in(at.type, at.offset, bytes);
  inner.path_of_packing = at.path;
  // A compiler may reach bit-fields with an access that is wider than their type.
  const auto is_bit_field = [](Dwarf_Die field) { return dwarf_hasattr(&field, DW_AT_bit_size) != 0; };
  if (!best && inner.packing && std::ranges::all_of(inner.packing->fields, is_bit_field)) {
    inner.is_bit_field = true;
    inner.offset = 0;
  }
  if (!inner.packing || size_of(at.type) == bytes) return inner;
  for (const Dwarf_Die& field : inner.packing->fields)
    inner.path_of_packing += (&field == inner.packing->fields.data() ? '.' : '/') + name_of(field);
  return inner;
}

bool is_scalar(const Descent& inner, std::size_t bytes) {
  const int tag = tag_of(inner.type);
  return (tag == DW_TAG_base_type || tag == DW_TAG_pointer_type || tag == DW_TAG_enumeration_type) &&
         !inner.is_bit_field && size_of(inner.type) == bytes;
}

std::string anonymous_name(const AddressSpace::Position& position) {
  switch (position.area) {
    case Area::stack:
      return fmt::format("stack@{}-{}", position.thread, Fiber::kSize - position.offset);
    case Area::thread_locals:
      return fmt::format("thread_local@{}+{}", position.thread, position.offset);
    case Area::foreign:
      return "memory outside the lock";
    default:
      if (position.thread >= 0) return fmt::format("heap@{}+{}", position.thread, position.offset);
      return fmt::format("{}+{}", position.area == Area::globals ? "globals" : "heap", position.offset);
  }
}

std::int64_t sign_extended(Value value, int bytes) {
  return std::int64_t(value << (64 - 8 * bytes)) >> (64 - 8 * bytes);
}

}  // namespace

std::optional<std::string> path_to_scalar(Dwarf_Die type, std::size_t offset, std::size_t bytes) {
  const Descent inner = descend({"", type, offset}, bytes, true);
  return is_scalar(inner, bytes) && inner.offset == 0 ? std::optional(inner.path) : std::nullopt;
}

void Names::learn(const DebugInfo& debug, const std::vector<Made>& made) {
  std::vector<Address> roots;
  for (const Made& object : made) {
    const auto pointer = std::ranges::find(debug.variables(), object.pointer, &DebugInfo::Variable::name);
    const auto type = pointer == debug.variables().end() ? std::nullopt : pointee_of(pointer->type);
    if (!type || space_.position_of(object.address).area == Area::foreign) continue;
    objects_[object.address] = {object.name, *type, 0, false, is_volatile(pointer->type)};
    roots.push_back(object.address);
  }
  for (const DebugInfo::Variable& variable : debug.variables()) {
    for (int thread = 0; variable.is_thread_local && thread < kMostThreads; ++thread) {
      objects_[space_.thread_locals(thread) + variable.address] = {fmt::format("{}@{}", variable.name, thread),
                                                                   variable.type,
                                                                   0,
                                                                   false,
                                                                   variable.is_volatile,
                                                                   variable.alignment};
    }
    if (variable.is_thread_local || space_.position_of(variable.address).area != Area::globals) continue;
    constexpr std::string_view kOfClient = "lockcheck_";
    const bool is_clients = shape_.sections == Sections::none && variable.name.starts_with(kOfClient);
    objects_[variable.address] = {is_clients ? '(' + variable.name.substr(kOfClient.size()) + ')' : variable.name,
                                  variable.type,
                                  0,
                                  false,
                                  variable.is_volatile,
                                  variable.alignment};
    roots.push_back(variable.address);
  }
  for (const Address root : roots) follow_pointers(root);
}

void Names::follow_pointers(Address address) {
  const Object& object = objects_.at(address);
  const Address end = address + size_of(object.type) * std::max<std::size_t>(object.count, 1);
  for (Address at = address; at % sizeof(Address) == 0 && at + sizeof(Address) <= end; at += sizeof(Address)) {
    const auto block = space_.blocks().find(*pointer_to<Address>(at));
    if (block == space_.blocks().end() || objects_.contains(block->first)) continue;
    const Field pointer = field_at(at, sizeof(Address));
    const auto pointee = pointee_of(pointer.type);
    if (!pointee) continue;
    const std::size_t count = block->second.bytes / size_of(*pointee);
    objects_[block->first] = {pointer.name, *pointee, count > 1 ? count : 0, true, is_volatile(*pointer.type)};
    follow_pointers(block->first);
  }
}

const std::pair<const Address, Names::Object>* Names::object_at(Address address) const {
  auto next = objects_.upper_bound(address);
  if (next == objects_.begin()) return nullptr;
  const auto& [start, object] = *--next;
  return address - start < size_of(object.type) * std::max<std::size_t>(object.count, 1) ? &*next : nullptr;
}

std::optional<Names::Extent> Names::extent_at(Address address) const {
  const auto* const found = object_at(address);
  const std::optional<Dwarf_Die> type = found != nullptr ? std::optional(found->second.type) : std::nullopt;
  if (space_.position_of(address).area == Area::heap) {
    const auto& [start, block] = *std::prev(space_.blocks().upper_bound(address));
    return Extent{start, type, block.alignment, block.bytes};
  }
  if (!type) return std::nullopt;
  return Extent{found->first, type, std::max(found->second.alignment, alignment_of(*type)), size_of(*type)};
}

const Names::Field& Names::field_at(Address address, std::size_t bytes) const {
  const auto [entry, fresh] = fields_.try_emplace({address, bytes});
  if (fresh || !entry->second.type) entry->second = find(address, bytes, true);  // it may have got a name since
  return entry->second;
}

Names::Field Names::find(Address address, std::size_t bytes, bool innermost) const {
  const auto* const found = object_at(address);
  const auto block = untyped_.upper_bound(address);
  const bool ends_block = space_.position_of(address - 1).area == Area::heap && !shape_.is_lock();
  if (found == nullptr && block != untyped_.begin() && (space_.position_of(address).area == Area::heap || ends_block)) {
    const auto& [start, name] = *std::prev(block);
    return {address == start ? name : fmt::format("{}+{}", name, address - start), std::nullopt};
  }
  if (found == nullptr) return {anonymous_name(space_.position_of(address)), std::nullopt};
  const auto& [start, object] = *found;
  const std::size_t size = size_of(object.type);
  Descent inner = descend({"", object.type, (address - start) % size, object.is_volatile}, bytes, innermost);
  if (inner.packing && inner.is_bit_field && !shape_.has_first_wording) inner.path = inner.path_of_packing;
  std::string name;
  if (object.name.empty()) {
    name = inner.path.empty() ? "lock" : inner.path.substr(inner.path[0] == '.' ? 1 : 0);
  } else if (object.count > 0) {
    name = fmt::format("{}[{}]{}", object.name, (address - start) / size, inner.path);
  } else if (object.is_pointed_to) {  // by the first pointer that led to it, which may since have moved on
    name = fmt::format("(*{}){}", object.name, inner.path);
  } else {
    name = object.name + inner.path;
  }
  // Release 0.1.0 read only the kind of a mutex, and gave that the mutex's own name.
  if (inner.member == "__wrefs" || inner.member == "__flags" || (inner.member == "__kind" && !shape_.has_first_wording))
    name += kSettings;
  return {inner.offset == 0 ? name : fmt::format("{}+{}", name, inner.offset), inner.type, inner.is_volatile,
          is_scalar(inner, bytes), inner.packing};
}

void Names::note_value(const std::optional<Dwarf_Die>& type, Value value) {
  const AddressSpace::Position position = space_.position_of(value);
  if (position.thread < 0 || position.area == Area::thread_locals || object_at(value) != nullptr) return;
  const auto pointee = pointee_of(type);
  if (pointee) objects_[value] = {fmt::format("{}@{}", name_of(*pointee), position.thread), *pointee, 0, false};
}

void Names::note_local(DebugInfo& debug, const Fiber& fiber, Address address) {
  if (object_at(address) != nullptr) return;
  const int thread = space_.position_of(address).thread;
  fiber.find_call([&](const Fiber::Call& call) {
    if (address >= call.base) return false;
    // The library's temporaries would take the names of the user's locals that later lie there.
    if (debug.site_of(call.next_instruction).line == 0) return true;
    for (const DebugInfo::Local& local : debug.locals_at(call.next_instruction)) {
      const Address start = call.base + Address(local.offset);
      if (address - start >= size_of(local.type) || local.name.empty()) continue;
      objects_[start] = {thread == 0 ? local.name : fmt::format("{}@{}", local.name, thread),
                         local.type,
                         0,
                         false,
                         local.is_volatile,
                         local.alignment};
    }
    return true;
  });
}

void Names::name_block(Address start, std::size_t bytes, const std::string& name,
                       const std::optional<Dwarf_Die>& type) {
  untyped_[start] = name;
  if (!type) return;
  const std::size_t count = bytes / size_of(*type);
  objects_[start] = {name, *type, count > 1 ? count : 0, false};
}

std::string Names::name_at(Address address) const {
  return space_.position_of(address).area == Area::foreign ? text({}, address, sizeof address)
                                                           : find(address, 0, false).name;
}

std::string Names::text(const std::optional<Dwarf_Die>& type, Value value, int bytes) const {
  const auto pointee = pointee_of(type);
  if (space_.position_of(value).area != Area::foreign)
    return "&" + find(value, pointee ? size_of(*pointee) : 1, false).name;
  // The address of a function or a vtable differs from one process to the next, so it is not printed as a number.
  constexpr Value kLeastLoadedAddress = Value{1} << 40U;
  if (Dl_info loaded; shape_.has_exit && value > kLeastLoadedAddress && dladdr(pointer_to(value), &loaded) != 0)
    return "a pointer";
  const auto number = [&](Value bits) { return shape_.has_first_wording ? std::to_string(bits) : word_text(bits); };
  if (!type) return number(value);
  if (tag_of(*type) == DW_TAG_pointer_type) {
    constexpr Value kLargestTag = 4096;
    return value == 0                                       ? "null"
           : value < kLargestTag || value > 0 - kLargestTag ? std::to_string(std::int64_t(value))
                                                            : "a pointer";
  }
  if (tag_of(*type) == DW_TAG_enumeration_type) {
    for (const Dwarf_Die& enumerator : children_of(*type)) {
      if (number_of(enumerator, DW_AT_const_value) == value) return name_of(enumerator);
    }
  }
  const Dwarf_Word encoding = number_of(*type, DW_AT_encoding).value_or(DW_ATE_unsigned);
  if (encoding == DW_ATE_boolean) return value != 0 ? "true" : "false";
  const bool is_signed = encoding == DW_ATE_signed || encoding == DW_ATE_signed_char;
  constexpr std::int64_t kLeastUsualNumber = -65'536;
  const std::int64_t signed_value = sign_extended(value, bytes);
  const bool is_negative =
      is_signed && signed_value < 0 && (shape_.has_first_wording || signed_value > kLeastUsualNumber);
  return is_negative ? std::to_string(signed_value) : number(value);
}

std::string Names::text_by_fields(const Packing& packing, Value low, Value high) const {
  constexpr Dwarf_Word kBits = 64;
  std::vector<std::string> parts;
  for (const Dwarf_Die& field : packing.fields) {
    const Dwarf_Die type = type_of(field).value();
    const Bits bits = bits_of(field);
    const Dwarf_Word first = bits.first - 8 * packing.offset;
    const Value value = ((first < kBits ? low : high) >> (first % kBits)) & (~Value{0} >> (kBits - bits.count));
    parts.push_back(name_of(field) + '=' + text(type, value, int(size_of(type))));
  }
  return fmt::format("{{{}}}", fmt::join(parts, ", "));
}

}  // namespace lockcheck::checker
