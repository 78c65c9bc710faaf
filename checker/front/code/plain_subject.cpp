// The front end for ordinary C and C++: a thread's local state is its registers, its stack and its thread_locals,
// copied out at each step and copied back to try another value.
#include <cstring>
#include <lockcheck/checker/front/code/clock.hpp>
#include <lockcheck/checker/front/code/construction.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kDefaultSamples = 4;
constexpr int kMostSamples = 255;
constexpr std::size_t kRegisterWords = sizeof(Registers) / sizeof(std::uint64_t);
/// What memory that was never set is taken to hold, in turn.
constexpr std::array<Value, 4> kGuesses{0xA5A5'A5A5'A5A5'A5A5, 0, 1, ~Value{0}};

/// Opens a thread's local state. Its thread_locals, the registers that are not zero, its stack and its history follow.
struct [[gnu::packed]] Header {
  Phase phase = Phase::remainder;
  std::uint8_t way = 0;
  std::uint16_t trap = 0;
  std::uint32_t stack_bytes = 0;
  std::uint64_t saved_registers = 0;  ///< one bit for each word
  ThreadRecord record;
};

Shape shape_for(const Interface& interface, const Sizing& sizing) {
  detail::Outline outline;
  outline.roles = {{.count = outline.traits.threads}};
  Shape shape{detail::cast_of(outline, sizing.threads, sizing.roles, sizing.parameters),
              {},
              true,
              false,
              {},
              built_in_bounds(sizing.bounds),
              {}};
  const int samples = sizing.bounds.contains("samples") ? sizing.bounds.at("samples") : kDefaultSamples;
  if (samples < 2 || samples > kMostSamples) throw InputError("bound 'samples' must be from 2 to 255");
  shape.bounds.push_back({"samples", samples});
  shape.parameters = interface.parameters;
  shape.checked = interface.checked;
  return shape;
}

bool go_the_same_way(const Pause& one, const Pause& other) {
  return one.action == other.action && one.standing == other.standing && one.origin.site.line == other.origin.site.line;
}

class PlainSubject final : public Subject {
 public:
  PlainSubject(std::shared_ptr<PlainProgram> program, const Sizing& sizing, ResultListener on_result)
      : program_(std::move(program)),
        on_result_(std::move(on_result)),
        spurious_wakeups_(sizing.spurious_wakeups),
        shape_(shape_for(program_->interface, sizing)),
        space_(program_->image),
        names_(space_),
        cells_(space_, names_, shape_, [this] { runtime_.start_over_if(true); }),
        runtime_(space_, cells_, program_->frames, program_->debug, shape_, program_->image),
        processor_(runtime_, program_->code, program_->frames),
        objects_(construct(*program_, runtime_, processor_)) {
    std::vector<Names::Made> made{{objects_.lock, std::string(kLockPointer), ""}};
    for (std::size_t type = 0; type < objects_.nodes.size(); ++type) {
      for (int thread = 0; thread < shape_.threads(); ++thread)
        made.push_back({objects_.nodes[type][thread], numbered(kNodePointer, type), "node@" + std::to_string(thread)});
    }
    names_.learn(program_->debug, made);
    for (std::size_t way = 0; way < ways().size(); ++way)
      rounds_.push_back(program_->image.symbol(numbered(kRound, way)));
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }

  [[nodiscard]] bool is_stale() const override { return runtime_.is_stale; }
  void refresh() override {
    cells_.renumber();
    if (clock_.must_be_shared()) clock_.share_at(cells_.add_clock(Clock::kStart));
    runtime_.is_stale = false;
  }

  Pause start(int thread) override {
    space_.reset_thread_locals(thread);
    Outcome outcome;
    runtime_.begin(thread, {}, {}, outcome);
    Header header;
    rest(header, outcome);
    save(header, outcome.next);
    return clock_.start(std::move(outcome.next));
  }

  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    auto outcome =
        clock_.resume(local, value, alternative, [this, thread](std::string_view bare, Value answer, int choice) {
          return run_guessing(thread, bare, answer, choice);
        });
    runtime_.is_stale = runtime_.is_stale || clock_.is_void();
    return is_stale() ? Outcome{} : outcome;
  }

 private:
  [[nodiscard]] const std::vector<Way>& ways() const { return program_->interface.ways; }

  /// A read of memory that was never set fails if its value is seen to matter. If not, it may be part of a struct that
  /// is being copied; but a few guesses prove nothing, so the step is marked.
  std::optional<Outcome> run_guessing(int thread, std::string_view local, Value value, int alternative) {
    auto outcome = run(thread, local, value, alternative);
    if (is_stale() || !runtime_.unset_read()) return outcome;
    const auto [action, site] = *runtime_.unset_read();
    const auto matters = [&, is_plain = action.order == Order::plain](Value guess) {
      const auto other = run(thread, local, value, alternative, guess);
      if (!outcome || !other) return outcome.has_value() != other.has_value();
      return !go_the_same_way(outcome->next, other->next) || outcome->written != other->written ||
             (!is_plain && outcome->next.local != other->next.local);
    };
    if (std::any_of(kGuesses.begin() + 1, kGuesses.end(), matters)) {
      Header header;
      std::memcpy(&header, local.data(), sizeof header);
      Pause& failed = outcome.emplace().next;
      failed = {{}, {.kind = Kind::failure}, {}, {"", site}, {}};
      failed.message = "what it does depends on " + shape_.locations[action.location].name + ", which was never set";
      save(header, failed);
    } else if (outcome) {
      outcome->events.add(Event::guessed);
    }
    return outcome;
  }

  std::optional<Outcome> run(int thread, std::string_view local, Value value, int alternative,
                             Value guess = kGuesses[0]) {
    if (is_stale()) return Outcome{};
    Header header = restore(thread, local);
    Outcome outcome;
    runtime_.begin(thread, header.record, local, outcome, guess);
    processor_.begin();
    if (!local.empty()) {
      if (!spurious_wakeups_ && alternative == kSpuriously && runtime_.history().pending().kind == Kind::sleep)
        return {};
      runtime_.history().answer_pending(value, alternative);
    }
    std::optional<std::string> problem;
    try {
      problem = runtime_.sandbox().run([&] { drive(alternative, header, outcome); });
    } catch (...) {
      processor_.restore_memory();
      throw;
    }
    processor_.restore_memory();
    if (is_stale()) return Outcome{};
    if (runtime_.was_refused()) return std::nullopt;
    if (!problem && !is_terminal(outcome.next.action.kind) && runtime_.fiber().holds_long_double())
      problem = "reaches shared memory in the middle of arithmetic on a long double, which cannot be modelled";
    if (problem) {
      outcome.next.action = {.kind = Kind::breakdown};
      outcome.next.message = std::move(*problem);
    }
    save(header, outcome.next);
    return outcome;
  }

  /// Runs the code, serving its traps, until it stands at a step.
  void drive(int alternative, Header& header, Outcome& outcome) {
    Fiber& fiber = runtime_.fiber();
    std::size_t trap = header.trap;
    if (header.phase == Phase::remainder) {
      const Way& way = ways()[alternative];
      header.phase = Phase::lock;
      header.way = std::uint8_t(alternative);
      outcome.events.add(Event::began);
      outcome.remark = way.name.c_str();
      const int thread = runtime_.thread();
      trap = fiber.start(rounds_[alternative], {objects_.lock, objects_.node_for(way, thread), Address(thread)});
    } else if (header.phase == Phase::critical) {
      header.phase = Phase::unlock;
      add_section_event(Event::left, header, outcome);
      fiber.registers().general[kRax] = 1;
      trap = fiber.resume();
    }
    for (; trap != Fiber::kReturned; trap = fiber.resume()) {
      header.trap = std::uint16_t(trap);
      if (program_->traps[trap] != PlainProgram::Trap::critical) {
        serve(trap, *program_, runtime_, processor_);
      } else if (enters(header, outcome)) {
        return;
      }
    }
    outcome.events.add(header.phase == Phase::unlock ? Event::released : Event::gave_up);
    rest(header, outcome);
  }

  /// A way into the lock has returned.
  bool enters(Header& header, Outcome& outcome) {
    auto& registers = runtime_.fiber().registers().general;
    const auto result = long(std::exchange(registers[kRdi], 0));
    registers[kRax] = 0;
    if (on_result_) on_result_(result);
    if (!on_result_ && !ways()[header.way].succeeds(result)) return false;
    header.phase = Phase::critical;
    add_section_event(Event::entered, header, outcome);
    outcome.next.action = {.kind = Kind::local};
    outcome.next.origin = {"leaves"};
    return true;
  }

  void add_section_event(Event event, const Header& header, Outcome& outcome) const {
    outcome.events.add(event);
    if (ways()[header.way].shared) outcome.events.add(Event::shared);
  }

  void rest(Header& header, Outcome& outcome) const {
    header = {};
    outcome.next.action = {.kind = Kind::local, .alternatives = int(ways().size())};
    outcome.next.origin = {"begins"};
  }

  /// Leaves only the history in `local`.
  Header restore(int thread, std::string_view& local) {
    const auto take = [&](void* into, std::size_t bytes) {
      local.remove_prefix(local.copy(static_cast<char*>(into), bytes));
    };
    Header header;
    take(&header, sizeof header);
    take(pointer_to(space_.thread_locals(thread)), space_.thread_local_bytes());
    std::array<std::uint64_t, kRegisterWords> words{};
    for (std::uint64_t rest = header.saved_registers; rest != 0; rest &= rest - 1)
      take(&words[std::countr_zero(rest)], sizeof(std::uint64_t));
    space_.fiber(thread).restore(local.substr(0, header.stack_bytes), std::bit_cast<Registers>(words));
    local.remove_prefix(header.stack_bytes);
    return header;
  }

  void save(Header header, Pause& pause) {
    Fiber& fiber = runtime_.fiber();
    const bool is_inside = header.phase != Phase::remainder;
    pause.standing = {header.phase, is_inside && ways()[header.way].shared};
    pause.local.assign(sizeof header, '\0');
    header.saved_registers = header.stack_bytes = 0;
    if (is_terminal(pause.action.kind)) {
      header = {.phase = header.phase, .way = header.way, .record = {}};
      pause.standing.live_cells = ~std::uint64_t{0};
    } else {
      header.record = runtime_.record();
      pause.local.append(pointer_to(space_.thread_locals(runtime_.thread())), space_.thread_local_bytes());
    }
    if (is_inside && !is_terminal(pause.action.kind)) {
      const bool is_call = program_->traps[header.trap] == PlainProgram::Trap::call;
      if (program_->frames.blank_dead_values(fiber, is_call ? std::optional(std::size_t{header.trap}) : std::nullopt))
        runtime_.is_stale = true;
      pause.standing.live_cells = cells_.live_cells(fiber.top(), [&](Address cell) {
        return cell >= fiber.frames_start() && program_->frames.is_published(fiber, cell);
      });
      const auto words = std::bit_cast<std::array<std::uint64_t, kRegisterWords>>(fiber.registers());
      for (std::size_t index = 0; index < words.size(); ++index) {
        if (words[index] == 0) continue;
        header.saved_registers |= std::uint64_t{1} << index;
        pause.local.append(reinterpret_cast<const char*>(&words[index]), sizeof words[index]);
      }
      header.stack_bytes = std::uint32_t(fiber.stack().size());
      pause.local.append(fiber.stack()).append(runtime_.history().bytes());
    }
    std::memcpy(pause.local.data(), &header, sizeof header);
  }

  std::shared_ptr<PlainProgram> program_;
  ResultListener on_result_;  ///< if set, every call counts as a success
  bool spurious_wakeups_;
  Shape shape_;
  AddressSpace space_;
  Names names_;
  Cells cells_;
  Runtime runtime_;
  Processor processor_;
  Objects objects_;
  std::vector<Address> rounds_;  ///< by way
  Clock clock_{shape_};
};

}  // namespace

std::unique_ptr<Subject> plain_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing,
                                       ResultListener on_result) {
  return std::make_unique<PlainSubject>(std::move(program), sizing, std::move(on_result));
}

}  // namespace lockcheck::checker
