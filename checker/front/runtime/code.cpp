#include <sys/mman.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/runtime/code.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {

Code::Code(const Image& image)
    : image_(image), start_(reinterpret_cast<Address>(image.code().data())), pristine_(image.code()) {
  constexpr Address kPage = 4096;
  is_writable_ = mprotect(pointer_to(start_ - start_ % kPage), pristine_.size() + start_ % kPage,
                          PROT_READ | PROT_WRITE | PROT_EXEC) == 0;
  for (std::size_t import = 0; import < image.imports().size(); ++import) {
    for (const Address slot : image.imports()[import].slots) import_in_slot_[slot] = import;
  }
}

std::string_view Code::bytes_at(Address address) const {
  return std::string_view(pristine_).substr(std::min(address - start_, pristine_.size()));
}

const Instruction& Code::at(Address address) {
  const auto known = decoded_.find(address);
  return known != decoded_.end() ? known->second
                                 : decoded_.emplace(address, decode(bytes_at(address), address)).first->second;
}

std::string Code::text_of(const Instruction& instruction) const {
  return disassemble(bytes_at(instruction.address), instruction.address);
}

std::optional<std::size_t> Code::import_called_by(const Instruction& instruction) {
  if (instruction.flow != Instruction::Flow::call || !instruction.target) return std::nullopt;
  const Instruction& entry = at(*instruction.target);  // of the linkage table, which jumps through the slot
  if (entry.flow != Instruction::Flow::jump || entry.memory.empty()) return std::nullopt;
  const auto import = import_in_slot_.find(Address(entry.memory[0].displacement));
  return import == import_in_slot_.end() ? std::nullopt : std::optional(import->second);
}

bool Code::is_hook(const Instruction& instruction) {
  const auto import = import_called_by(instruction);
  const std::string_view name = import ? image_.imports()[*import].name : std::string_view{};
  return std::ranges::count(kHooks, name) > 0;
}

void Code::fence_off_unhooked(bool is_on) {
  for (const auto& [function, name] : image_.unhooked()) {
    if (!is_writable_)
      throw InputError(readable_name(name) + " is compiled already, and cannot be watched. Add its file with --source");
    const std::string jump = near_jump(function, image_.symbol(std::string(kUnhookedEntry)));
    behind_fence_.try_emplace(function, pointer_to(function), jump.size());
  }
  for (const auto& [function, own] : behind_fence_) {
    const std::string bytes = is_on ? near_jump(function, image_.symbol(std::string(kUnhookedEntry))) : own;
    bytes.copy(pointer_to(function), bytes.size());
    pristine_.replace(function - start_, bytes.size(), bytes);
  }
}

void Code::switch_off_hook_before(const Instruction& instruction) const {
  switch_off_hook(instruction.address - switched_off_hook().size());
}

void Code::switch_off_hook(Address call) const {
  if (is_writable_) std::ranges::copy(switched_off_hook(), pointer_to(call));
}

void Code::switch_on_hooks(Address start, Address end) const {
  if (is_writable_) bytes_at(start).copy(pointer_to(start), end - start);
}

void Code::suspend_hook(Address call) {
  suspended_.insert(call);
  switch_off_hook(call);
}

void Code::resume_hooks() {
  for (const Address call : suspended_) switch_on_hooks(call, call + switched_off_hook().size());
  suspended_.clear();
}

}  // namespace lockcheck::checker
