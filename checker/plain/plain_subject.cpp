// The front end for ordinary C and C++: a thread's local state is its stack and its thread_locals, copied out at
// each step and copied back to try another value.
#include <cstring>
#include <lockcheck/checker/plain/construction.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kDefaultSamples = 4;
constexpr int kMostSamples = 255;
constexpr int kMostIdleReadings = 16;
constexpr int kMostPrivateLoads = 100'000;

/// Opens a thread's local state. Its thread_locals, its stack, a pending store's bytes and its history follow.
struct [[gnu::packed]] Header {
  Phase phase = Phase::remainder;
  bool shared = false;
  std::uint32_t stack_bytes = 0;
  std::uint32_t stored_bytes = 0;
  std::uint32_t import = 0;
  std::uint64_t arguments[6] = {};  // NOLINT(modernize-avoid-c-arrays): a std::array cannot be packed
  ThreadRecord record;
};

Shape shape_for(const Sizing& sizing) {
  detail::Outline outline;
  outline.roles = {{.count = outline.traits.threads}};
  for (const auto& given : sizing.parameters) require_known("parameter", given.first, {});
  Shape shape{
      detail::cast_of(outline, sizing.threads, sizing.roles), {}, true, false, {}, built_in_bounds(sizing.bounds), {}};
  const int samples = sizing.bounds.contains("samples") ? sizing.bounds.at("samples") : kDefaultSamples;
  if (samples < 2 || samples > kMostSamples) throw InputError("bound 'samples' must be from 2 to 255");
  shape.bounds.push_back({"samples", samples});
  return shape;
}

class PlainSubject final : public Subject {
 public:
  PlainSubject(std::shared_ptr<PlainProgram> program, const Sizing& sizing)
      : program_(std::move(program)),
        spurious_wakeups_(sizing.spurious_wakeups),
        shape_(shape_for(sizing)),
        space_(program_->image),
        names_(space_),
        cells_(space_, names_, shape_),
        runtime_(space_, cells_, program_->debug, shape_, sandbox_, program_->image),
        interface_(construct(*program_, runtime_, sandbox_, shape_.threads())) {
    names_.learn(program_->debug);
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }

  Pause start(int thread) override {
    space_.reset_thread_locals(thread);
    Outcome outcome;
    runtime_.begin(thread, {}, {}, {}, outcome);
    Header header;
    rest(header, outcome);
    save(thread, header, outcome.next);
    return std::move(outcome.next);
  }

  /// A reading of the clock is a step only at a line where it has been seen to decide what the thread does next.
  /// Elsewhere time simply leaps, so that a back-off makes no states.
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    auto outcome = run_checked(thread, local, value, alternative);
    for (int readings = 0; outcome && is_idle_reading(outcome->next) && readings < kMostIdleReadings; ++readings) {
      const Pause reading = std::move(outcome->next);
      Outcome leapt = run_checked(thread, reading.local, 0, kClockLeaps).value();
      if (!go_the_same_way(past_idle_readings(thread, leapt),
                           past_idle_readings(thread, run_checked(thread, reading.local, 0, kClockStands).value()))) {
        deciding_readings_.emplace(reading.origin.site.file, reading.origin.site.line);
        cells_.start_over();
      }
      outcome->events.add(leapt.events);
      outcome->next = std::move(leapt.next);
    }
    return outcome;
  }

 private:
  [[nodiscard]] bool is_idle_reading(const Pause& pause) const {
    return pause.origin.verb == kReadsClock &&
           !deciding_readings_.contains({pause.origin.site.file, pause.origin.site.line});
  }

  Pause past_idle_readings(int thread, Outcome outcome) {
    for (int readings = 0; is_idle_reading(outcome.next) && readings < kMostIdleReadings; ++readings) {
      outcome = run_checked(thread, outcome.next.local, 0, kClockLeaps).value();
    }
    return std::move(outcome.next);
  }

  static bool go_the_same_way(const Pause& one, const Pause& other) {
    return one.action == other.action && one.standing == other.standing &&
           one.origin.site.line == other.origin.site.line;
  }

  /// Runs twice if there was a plain store, to learn whether the store keeps some of the old value.
  std::optional<Outcome> run_checked(int thread, const std::string& local, Value value, int alternative) {
    runtime_.set_filler(0);
    auto outcome = run(thread, local, value, alternative);
    const Address hook = runtime_.blind_store();
    if (hook == 0) return outcome;
    runtime_.set_filler(-1);
    if (run(thread, local, value, alternative).value().next.local == outcome.value().next.local) return outcome;
    runtime_.expect_load_before_store(hook);
    cells_.start_over();
  }

  std::optional<Outcome> run(int thread, std::string_view local, Value value, int alternative) {
    const auto take = [&](std::size_t bytes) { return std::exchange(local, local.substr(bytes)).substr(0, bytes); };
    Header header;
    std::memcpy(&header, take(sizeof header).data(), sizeof header);
    take(space_.thread_local_bytes()).copy(pointer_to(space_.thread_locals(thread)), space_.thread_local_bytes());
    space_.fiber(thread).restore(take(header.stack_bytes));
    const std::string_view stored = take(header.stored_bytes);
    Outcome outcome;
    runtime_.begin(thread, header.record, stored, local, outcome);
    if (!local.empty()) {
      if (!spurious_wakeups_ && alternative == kSpuriously && runtime_.history().pending().kind == Kind::sleep)
        return {};
      runtime_.history().answer_pending(value, alternative);
    }
    std::optional<std::string> problem;
    try {
      problem = sandbox_.run([&] { drive(thread, alternative, header, outcome); });
    } catch (...) {
      runtime_.restore_memory();
      throw;
    }
    runtime_.restore_memory();
    if (const auto changed = space_.undo_unseen_writes(); changed && !problem) {
      problem = "changes " + names_.field_at(*changed, 1).name + " in a way that the checker cannot see";
    }
    if (runtime_.was_refused()) return std::nullopt;
    if (problem) {
      outcome.next.action = {.kind = Kind::breakdown};
      outcome.next.message = std::move(*problem);
    }
    save(thread, header, outcome.next);
    return outcome;
  }

  /// Runs the code, serving its calls, until it stands at a step.
  void drive(int thread, int alternative, Header& header, Outcome& outcome) {
    Fiber& fiber = space_.fiber(thread);
    private_loads_ = 0;
    Trap trap{header.import, {}};
    std::memcpy(trap.arguments.data(), static_cast<const void*>(header.arguments), sizeof header.arguments);
    if (header.phase == Phase::remainder) {
      const PlainInterface::Way& way = interface_.ways[alternative];
      header.phase = Phase::lock;
      header.shared = way.shared;
      outcome.events.add(Event::began);
      outcome.remark = way.name;
      trap = fiber.start(reinterpret_cast<Address>(way.round), reinterpret_cast<Address>(interface_.lock), thread);
    } else if (header.phase == Phase::critical) {
      header.phase = Phase::unlock;
      add_section_event(Event::left, header, outcome);
      trap = fiber.resume(0);
    }
    for (; trap.import != Fiber::kReturned; trap = fiber.resume(serve(trap, header))) {
      if (program_->image.imports()[trap.import].name != "lockcheck_critical") continue;
      header.phase = Phase::critical;
      add_section_event(Event::entered, header, outcome);
      outcome.next.action = {.kind = Kind::local};
      outcome.next.origin = {"leaves"};
      return;
    }
    outcome.events.add(header.phase == Phase::unlock ? Event::released : Event::gave_up);
    rest(header, outcome);
  }

  static void add_section_event(Event event, const Header& header, Outcome& outcome) {
    outcome.events.add(event);
    if (header.shared) outcome.events.add(Event::shared);
  }

  void rest(Header& header, Outcome& outcome) const {
    header = {};
    outcome.next.action = {.kind = Kind::local, .alternatives = interface_.way_count};
    outcome.next.origin = {"begins"};
  }

  /// A function's exit has a hook too, so no plain access is ever pending when a call ends.
  std::uint64_t serve(const Trap& trap, Header& header) {
    const std::optional<Model>& model = program_->models[trap.import];
    const bool is_hook = model && (model->kind == Model::load_hook || model->kind == Model::store_hook);
    const std::size_t bytes = is_hook && model->bytes == 0 ? trap.arguments[1] : is_hook ? model->bytes : 0;
    if (is_hook && runtime_.is_private(trap.arguments[0], bytes)) {
      // A thread that goes on reading its own stack is waiting for another to write there.
      const bool waits =
          model->kind == Model::load_hook && bytes <= sizeof(Value) && ++private_loads_ > kMostPrivateLoads;
      if (waits) cells_.share(trap.arguments[0], int(bytes));
      if (model->kind == Model::store_hook && trap.arguments[0] == last_private_load_) private_loads_ = 0;
      if (model->kind == Model::load_hook) last_private_load_ = trap.arguments[0];
      return 0;
    }

    header.import = std::uint32_t(trap.import);
    for (int index = 0; index < int(trap.arguments.size()); ++index) {
      header.arguments[index] = index < (model ? model->arity : 3) ? trap.arguments[index] : 0;
    }
    runtime_.finish_plain_access();
    std::uint64_t result = 0;
    if (!model) {
      result = allocate_or_refuse(program_->image.imports()[trap.import].name, trap.arguments);
    } else if (is_hook) {
      model->kind == Model::load_hook ? runtime_.before_load(trap.arguments[0], bytes)
                                      : runtime_.before_store(trap.arguments[0], bytes);
    } else {
      result = model->run(runtime_, trap.arguments);
    }
    runtime_.history().reset();
    return result;
  }

  /// A thread may allocate a little for good, as for a node of its own. Freeing would let addresses be reused.
  std::uint64_t allocate_or_refuse(const std::string& name, const Model::Arguments& arguments) {
    constexpr std::size_t kLeastAlignment = 16;
    const auto request = allocation_of(name, arguments);
    if (!request || request->result_at != 0)
      runtime_.break_down("calls " + readable_name(name) + ", which cannot be modelled");
    const std::size_t alignment = std::max(request->alignment, kLeastAlignment);
    const std::size_t start = (runtime_.record().heap_used + alignment - 1) / alignment * alignment;
    if (request->bytes > AddressSpace::kThreadHeapBytes || start + request->bytes > AddressSpace::kThreadHeapBytes) {
      runtime_.break_down("keeps allocating memory, which cannot be modelled past 4096 bytes a thread");
    }
    runtime_.record().heap_used = std::uint32_t(start + request->bytes);
    return space_.thread_heap(runtime_.thread()) + start;
  }

  void save(int thread, Header header, Pause& pause) {
    const Fiber& fiber = space_.fiber(thread);
    const bool has_stack = header.phase != Phase::remainder && !is_terminal(pause.action.kind);
    const std::string_view stack = has_stack ? fiber.stack() : std::string_view{};
    if (header.phase == Phase::critical || !has_stack)
      header = {.phase = header.phase, .shared = header.shared, .record = {}};
    header.record = runtime_.record();
    header.stack_bytes = std::uint32_t(stack.size());
    header.stored_bytes = std::uint32_t(runtime_.stored().size());
    pause.standing = {header.phase, header.shared};
    if (header.phase != Phase::remainder)
      pause.standing.live_cells = cells_.count_between(fiber.frames_start(), fiber.top());
    pause.local.assign(reinterpret_cast<const char*>(&header), sizeof header);
    pause.local.append(pointer_to(space_.thread_locals(thread)), space_.thread_local_bytes());
    pause.local.append(stack).append(runtime_.stored()).append(runtime_.history().bytes());
  }

  std::shared_ptr<PlainProgram> program_;
  bool spurious_wakeups_;
  Shape shape_;
  Sandbox sandbox_;
  AddressSpace space_;
  Names names_;
  Cells cells_;
  Runtime runtime_;
  PlainInterface interface_;
  std::set<std::pair<const char*, int>> deciding_readings_;  ///< by file and line
  int private_loads_ = 0;                                    ///< since the thread last changed what it had just read
  Address last_private_load_ = 0;
};

}  // namespace

std::unique_ptr<Subject> plain_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing) {
  return std::make_unique<PlainSubject>(std::move(program), sizing);
}

}  // namespace lockcheck::checker
