#include <lockcheck/checker/front/runtime/catch_sites.hpp>
#include <lockcheck/checker/front/runtime/lifetimes.hpp>

namespace lockcheck::checker {
namespace {

using Flow = Instruction::Flow;

struct Step {
  const Instruction* instruction;
  RegisterSet uses;
  RegisterSet overwrites;
  std::vector<Address> successors;
  Address landing_pad = 0;
};

/// Sorted by descending address, which is nearly the order in which liveness propagates.
using Steps = std::map<Address, Step, std::greater<>>;

std::optional<Steps> steps_of(Code& code, Address start, Address end, bool unwinds,
                              const std::function<RegisterSet(const Instruction&)>& inputs_of) {
  const std::optional<Address> body = end_of_prologue(start);
  if (!body) return std::nullopt;
  Steps steps;
  for (std::vector<Address> open{start}; !open.empty();) {
    const Instruction& instruction = code.at(open.back());
    open.pop_back();
    if (steps.contains(instruction.address)) continue;
    if (instruction.moves_frame_pointer && instruction.end() != *body) return std::nullopt;
    Step step{&instruction, instruction.uses, instruction.overwrites, {}};
    const Flow flow = instruction.flow;
    if (flow == Flow::call && !code.is_hook(instruction)) {
      step.uses |= inputs_of(instruction);
      step.overwrites = ~callee_saved_registers();
      step.landing_pad = unwinds ? catch_site_of(instruction.end()).landing_pad : 0;
      if (step.landing_pad != 0) step.successors.push_back(step.landing_pad);
    }
    if (flow == Flow::branch || flow == Flow::jump) {
      if (!instruction.target || *instruction.target <= start || *instruction.target >= end) return std::nullopt;
      step.successors.push_back(*instruction.target);
    }
    const bool goes_on = flow == Flow::next || flow == Flow::branch || flow == Flow::call;
    if (goes_on && instruction.end() < end) step.successors.push_back(instruction.end());
    open.insert(open.end(), step.successors.begin(), step.successors.end());
    steps.emplace(instruction.address, std::move(step));
  }
  return steps;
}

std::size_t frame_bytes(const Steps& steps) {
  std::int64_t lowest = 0;
  for (const auto& entry : steps) {
    for (const MemoryOperand& operand : entry.second.instruction->memory) {
      if (operand.is_frame_slot()) lowest = std::min(lowest, operand.displacement);
    }
  }
  return std::size_t(-lowest);
}

void step_back(const Step& step, Needs& needs) {
  if (step.instruction->flow == Flow::returns) needs.returned.set();
  needs.registers = (needs.registers & ~step.overwrites) | step.uses;
  needs.returned &= ~step.overwrites;
  for (const MemoryOperand& operand : step.instruction->memory) {
    for (int byte = 0; operand.is_frame_slot() && byte < operand.bytes && operand.displacement + byte < 0; ++byte) {
      needs.slots[std::size_t(-(operand.displacement + byte) - 1)] = operand.reads;
    }
  }
}

}  // namespace

Lifetimes lifetimes_in(Code& code, Address start, Address end, bool unwinds,
                       const std::function<RegisterSet(const Instruction& call)>& inputs_of) {
  const std::optional<Steps> steps = steps_of(code, start, end, unwinds, inputs_of);
  if (!steps) return {};
  const Needs nothing{{}, {}, boost::dynamic_bitset<>(frame_bytes(*steps))};
  Lifetimes lifetimes;
  for (const auto& entry : *steps) lifetimes.emplace(entry.first, nothing);
  for (bool changed = true; std::exchange(changed, false);) {
    for (const auto& [address, step] : *steps) {
      Needs needs = nothing;
      for (const Address successor : step.successors) {
        const Needs& later = lifetimes.at(successor);
        needs.registers |= later.registers;
        needs.returned |= later.returned;
        needs.slots |= later.slots;
      }
      step_back(step, needs);
      changed = changed || needs != lifetimes.at(address);
      lifetimes.at(address) = std::move(needs);
    }
  }
  // A thread inside a call is known by the return address, but may continue at the landing pad instead.
  for (const auto& [address, step] : *steps) {
    if (step.landing_pad == 0) continue;
    Needs& returning = lifetimes.try_emplace(step.instruction->end(), nothing).first->second;
    returning.registers |= lifetimes.at(step.landing_pad).registers & callee_saved_registers();
    returning.slots |= lifetimes.at(step.landing_pad).slots;
  }
  return lifetimes;
}

}  // namespace lockcheck::checker
