// The interpreter of a Program.
#include <array>
#include <cstring>
#include <random/forking.hpp>

namespace lockcheck::tests::forking {
namespace {

using namespace checker;
using I = Instruction;

enum Stage : std::uint8_t { kIdle, kHandedOver, kRunning, kEnded };
constexpr int kDigests = 5;

struct Registers {
  std::uint8_t at = 0;
  std::uint8_t last = 0;
  std::uint8_t digest = 0;
  Phase phase = Phase::operation;
  bool is_in_block = false;
  bool has_no_frame = false;
};

class Interpreter final : public Subject {
 public:
  Interpreter(const Program& program, const Sizing& sizing) : program_(program) {
    const int threads = int(program.function_of.size());
    for (int thread = 0; thread < threads; ++thread) {
      shape_.cast.roles.push_back({.start = program.function_of[thread]});
      shape_.cast.role_of.push_back(thread);
    }
    shape_.sections = program.has_marks ? Sections::marked : Sections::unmarked;
    shape_.bounds = built_in_bounds(sizing.bounds);
    shape_.starts_threads = shape_.has_exit = shape_.needs_real_values = true;
    for (const char* const name : {"x", "y", "z", "data", "on_stack", "mutex", "other_mutex", "condition"}) add(name);
    shape_.locations[I::on_stack].stack_of = 0;
    shape_.locations[I::mutex].is_gate = shape_.locations[I::other_mutex].is_gate = true;
    shape_.locations[I::condition].bytes = 0;
    for (int thread = 0; thread < threads; ++thread) add("cell " + std::to_string(thread));
    for (int thread = 0; thread < threads; ++thread) add("thread " + std::to_string(thread)).thread_of = thread;
    add("block");
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }
  Pause start(int thread) override { return run_to_step(thread, {}); }

  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    Registers registers;
    std::memcpy(&registers, local.data(), sizeof registers);
    const I& instruction = code_of(thread)[registers.at++];
    Outcome outcome;
    const bool goes_on =
        instruction.op <= I::choose        ? access(instruction, thread, value, alternative, registers, outcome)
        : instruction.op <= I::close_block ? synchronise(instruction, thread, value, alternative, registers, outcome)
                                           : pass(instruction, value, registers, outcome);
    if (!goes_on) return std::nullopt;
    outcome.next = run_to_step(thread, registers);
    return outcome;
  }

 private:
  Location& add(const std::string& name) {
    return shape_.locations.emplace_back(
        Location{.name = name, .bytes = 1, .text = [](Value value) { return std::to_string(value); }});
  }
  [[nodiscard]] const Program::Code& code_of(int thread) const {
    return program_.functions[program_.function_of[thread]];
  }
  static int value_of(const I& instruction, int thread) {
    return instruction.value == I::kOwnId ? thread : instruction.value;
  }

  static bool access(const I& instruction, int thread, Value value, int alternative, Registers& registers,
                     Outcome& outcome) {
    const auto operand = Value(value_of(instruction, thread));
    if (instruction.op == I::store || instruction.op == I::exchange) outcome.written = operand;
    if (instruction.op == I::add) outcome.written = (value + 1) % 3;
    if (instruction.op == I::compare_exchange && value == 0) outcome.written = operand;
    if (instruction.op == I::store || instruction.op == I::fence) return true;
    registers.last = std::uint8_t(instruction.op == I::choose ? alternative : value);
    // It tells no ids apart, so that twins stay twins.
    registers.digest = std::uint8_t((registers.digest * 2 + (registers.last != 0 ? 1 : 0)) % kDigests);
    return true;
  }

  static bool synchronise(const I& instruction, int thread, Value value, int alternative, Registers& registers,
                          Outcome& outcome) {
    const I::Op op = instruction.op;
    if (op == I::lock && value != 0) return false;
    if ((op == I::lock || op == I::try_lock) && value == 0) outcome.written = thread + 1;
    if (op == I::try_lock) registers.last = value != 0 ? 1 : 0;
    if (op == I::unlock || op >= I::open_block) outcome.written = 0;
    if (op >= I::open_block) registers.is_in_block = op == I::open_block;
    if (op == I::sleep && alternative == kSpuriously) outcome.events.add(Event::spurious);
    return op != I::sleep || alternative != kTimedOut || instruction.value != 0;
  }

  static bool pass(const I& instruction, Value value, Registers& registers, Outcome& outcome) {
    const auto mark = [&](Event event, Phase phase) {
      outcome.events.add(event);
      registers.phase = phase;
    };
    const auto move_gate = [&](Stage from, Stage to) { return outcome.written = to, value == from; };
    switch (instruction.op) {
      case I::want:
        return mark(Event::began, Phase::lock), true;
      case I::enter:
        return mark(Event::entered, Phase::critical), true;
      case I::leave:
        return mark(Event::left, Phase::operation), true;
      case I::progress:
        return mark(Event::succeeded, registers.phase), true;
      case I::exit:
        return mark(Event::succeeded, Phase::finished), true;
      case I::begin:
        return move_gate(kHandedOver, kRunning);
      case I::end:
        return registers = {}, move_gate(kRunning, kEnded);
      case I::start:
        return move_gate(kIdle, kHandedOver);
      case I::join:
        return move_gate(kEnded, kIdle);
      default:
        return registers.has_no_frame = !registers.has_no_frame, true;
    }
  }

  [[nodiscard]] Action action_of(const I& instruction, int thread, const Registers& registers) const {
    const int threads = shape_.threads();
    const LocationId location = instruction.place == I::own_cell           ? I::own_cell + thread
                                : instruction.place == I::cell_in_register ? I::own_cell + registers.last % threads
                                                                           : int(instruction.place);
    const auto gate = [&](LocationId at, Order order, bool may_block) {
      return Action{.kind = Kind::update, .location = at, .order = order, .may_block = may_block};
    };
    const LocationId first_gate = I::own_cell + threads;
    switch (instruction.op) {
      case I::load:
      case I::store:
        return {instruction.op == I::load ? Kind::load : Kind::store, location, instruction.order};
      case I::exchange:
      case I::add:
      case I::compare_exchange:
        return {.kind = Kind::modify,
                .location = location,
                .order = instruction.order,
                .may_fail = instruction.op == I::compare_exchange};
      case I::fence:
        return {.kind = Kind::fence, .order = instruction.order};
      case I::lock:
      case I::try_lock:
      case I::unlock:
        return gate(location, Order::acq_rel, instruction.op == I::lock);
      case I::sleep:
        return {.kind = Kind::sleep, .location = I::condition, .alternatives = kWakings};
      case I::wake:
        return {.kind = Kind::wake, .location = I::condition, .count = instruction.value};
      case I::open_block:
      case I::close_block:
        return gate(first_gate + threads, Order::acq_rel, false);
      case I::begin:
      case I::end:
        return gate(first_gate + thread, instruction.op == I::begin ? Order::acquire : Order::release, true);
      case I::start:
      case I::join:
        return gate(first_gate + instruction.value, instruction.op == I::join ? Order::acquire : Order::release, true);
      case I::require_other_digest:
        return {.kind = Kind::failure};
      default:
        return {.kind = Kind::local, .alternatives = instruction.op == I::choose ? 2 : 1};
    }
  }

  [[nodiscard]] Pause run_to_step(int thread, Registers registers) const {
    const Program::Code& code = code_of(thread);
    while (registers.phase != Phase::finished) {
      const I& instruction = code[registers.at];
      const bool is_jump = instruction.op >= I::jump_if_equal && instruction.op <= I::jump;
      const bool is_met = instruction.op == I::require_other_digest && registers.digest != instruction.value;
      if (!is_jump && !is_met) break;
      const bool is_equal = registers.last == value_of(instruction, thread);
      const bool jumps = instruction.op == I::jump || (is_jump && is_equal == (instruction.op == I::jump_if_equal));
      registers.at = std::uint8_t(registers.at + (jumps ? instruction.offset : 1));
      if (jumps && instruction.offset < 0) registers.last = registers.digest = 0;  // so that a wait has one node
    }
    Pause pause;
    pause.local.assign(reinterpret_cast<const char*>(&registers), sizeof registers);
    if (registers.phase != Phase::finished) pause.action = action_of(code[registers.at], thread, registers);
    pause.standing.phase = registers.phase;
    pause.standing.holdings.exclusive = registers.phase == Phase::critical ? 1 : 0;
    pause.standing.is_indivisible = registers.is_in_block;
    pause.standing.live_cells = registers.has_no_frame ? 0 : 1;
    pause.origin = {"step", Site{"random", registers.at + 1}};
    return pause;
  }

  const Program& program_;
  Shape shape_;
};

}  // namespace

SubjectFactory subjects_of(const Program& program) {
  return [&program](const Sizing& sizing) { return std::make_unique<Interpreter>(program, sizing); };
}

}  // namespace lockcheck::tests::forking
