#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/front/clients/code_subject.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kDefaultSamples = 4;
constexpr int kMostSamples = 255;
constexpr int kDefaultBlocks = 4;
constexpr int kMostBlocks = 56;
/// What memory that was never set is taken to hold, in turn.
constexpr std::array<Value, 4> kGuesses{0xA5A5'A5A5'A5A5'A5A5, 0, 1, ~Value{0}};

/// The default bound on values for a program. It is higher than a lock's, since most counters in programs are finite.
constexpr int kValuesOfMain = 2048;

detail::Cast cast_for(const Interface& interface, const detail::Outline& outline, const Sizing& sizing) {
  if (interface.is_main && !sizing.parameters.empty())
    throw InputError("a program has no parameters to set; use a macro and -D");
  if (interface.is_main) return {{{.name = "main"}}, {0}, {}};
  return detail::cast_of(outline, sizing.threads, sizing.roles, sizing.parameters);
}

bool imports(const PlainProgram& program, std::string_view start) {
  return std::ranges::any_of(program.image.imports(),
                             [&](const Image::Import& import) { return import.name.starts_with(start); });
}

Sections sections_of(const PlainProgram& program) {
  if (!program.interface.is_main)
    return program.interface.primitive == Primitive::lock ? Sections::calls : Sections::none;
  return imports(program, "lockcheck_enter") ? Sections::marked : Sections::unmarked;
}

Sizing as_built(Sizing sizing, const PlainProgram& program) {
  sizing.is_optimised = program.is_optimised;
  return sizing;
}

Shape shape_for(const PlainProgram& program, const Sizing& sizing) {
  const Interface& interface = program.interface;
  const detail::Outline outline = outline_of(interface, sizing.parameters);
  Shape shape{cast_for(interface, outline, sizing),
              outline.traits,
              sections_of(program),
              false,
              {},
              built_in_bounds(sizing.bounds),
              {}};
  const int samples = sizing.bounds.contains("samples") ? sizing.bounds.at("samples") : kDefaultSamples;
  if (samples < 2 || samples > kMostSamples) throw InputError("bound 'samples' must be from 2 to 255");
  shape.bounds.push_back({"samples", samples});
  shape.bounds.push_back({"clocks", sizing.bounds.contains("clocks") ? sizing.bounds.at("clocks") : kMaxThreads});
  const int blocks = sizing.bounds.contains("blocks") ? sizing.bounds.at("blocks") : kDefaultBlocks;
  if (blocks < 1 || blocks > kMostBlocks) throw InputError("bound 'blocks' must be from 1 to 56");
  shape.bounds.push_back({"blocks", blocks});
  if (interface.is_main && !sizing.bounds.contains("values")) shape.bounds[kValuesBound].limit = kValuesOfMain;
  shape.parameters = interface.parameters;
  shape.checked = interface.checked;
  shape.starts_threads = shape.has_exit = shape.needs_real_values = interface.is_main;
  shape.unchecked = {"other addresses for its objects", "misuse of memory within one struct or stack frame"};
  shape.unchecked.insert(interface.unchecked.begin(), interface.unchecked.end());
  if (const int permits = shape.traits.admits; interface.is_semaphore) {
    shape.checked->text.insert(0, fmt::format("a semaphore with {} permit{}, ", permits, permits == 1 ? "" : "s"));
    if (permits > 1 && !sizing.parameters.contains(interface.permits_parameter))
      shape.unchecked.emplace(fmt::format("that the code means to give {} permits", permits));
    if (permits > 1) shape.unchecked.emplace("what a release orders before a later acquire");
    if (permits > 1 && permits + 2 > shape.threads())
      shape.unchecked.emplace(fmt::format("{}two threads that wait at once, which needs -n {}",
                                          permits >= shape.threads() ? "any wait for a permit; " : "", permits + 2));
  }
  if (program.has_other_commands) shape.unchecked.emplace("the file's later commands in the compilation database");
  if (program.is_optimised && !sizing.is_optimised)
    shape.unchecked.emplace("the unoptimised build, which does not compile or link");
  shape.tests_optimiser = program.tests_optimiser;
  shape.has_optimised_build = program.has_optimised_twin;
  shape.is_optimised = program.is_optimised;
  shape.has_first_wording = sizing.has_first_wording;
  shape.use = sizing.use;
  fit_uses(interface, shape);
  if (shape.use == specs::Use::nested) shape.section_names.assign(kInstanceNames.begin(), kInstanceNames.end());
  // A program of an earlier release must keep its exit status, and it has none of these marks.
  shape.counts_bypass_unasked = imports(program, "lockcheck_want_on");
  return shape;
}

bool go_the_same_way(const Pause& one, const Pause& other) {
  return one.action == other.action && one.standing == other.standing && one.origin.site.line == other.origin.site.line;
}

}  // namespace

CodeSubject::CodeSubject(std::shared_ptr<PlainProgram> program, const Sizing& sizing)
    : program_(std::move(program)),
      shape_(shape_for(*program_, sizing)),
      space_(program_->image),
      names_(space_, shape_),
      cells_(space_, names_, shape_, [this] { runtime_.start_over_if(true); }),
      runtime_(space_, names_, cells_, program_->frames, program_->debug, shape_, program_->image,
               as_built(sizing, *program_)),
      processor_(runtime_, program_->code, program_->frames, system_call),
      objects_(construct(*program_, runtime_, processor_)) {
  std::vector<Names::Made> made;
  for (std::size_t instance = 0; instance < objects_.locks.size(); ++instance)
    made.push_back({objects_.locks[instance], std::string(kLockPointer),
                    objects_.locks.size() > 1 ? kInstanceNames[instance] : ""});
  const int stride = 1 + program_->interface.node_types;
  for (std::size_t thread = 0; thread < objects_.of_thread.size(); ++thread) {
    for (int index = 0; index < int(objects_.of_thread[thread].size()); ++index) {
      if (index % stride == 0) continue;
      const std::string slot = index < stride ? "" : std::to_string(index / stride + 1);
      made.push_back({objects_.of_thread[thread][index], numbered(kNodePointer, index % stride - 1),
                      fmt::format("node{}@{}", slot, thread)});
    }
  }
  if (shape_.is_lock()) add_client();
  names_.learn(program_->debug, made);
}

void CodeSubject::add_client() {
  const std::vector<Way>& ways = program_->interface.ways;
  std::vector<ClientSteps::Names> names;
  names.reserve(ways.size());
  for (const Way& way : ways) names.push_back({way.name, way.leaving_name});
  process_.client.emplace(
      std::vector<specs::Way>(ways.begin(), ways.end()), names, shape_, [this](int number, const Location& location) {
        return cells_.hidden(hidden_key::kFirstOfClient + Address(number), [&] { return location; });
      });
}

Stance CodeSubject::stance_of(const ThreadRecord& record) const {
  if (process_.client) return process_.client->client().stance_of(record.client, runtime_.thread());
  const Marks& marks = record.marks;
  return {marks.phase, marks.is_reader, marks.section, {.shared = marks.shared, .exclusive = marks.exclusive}};
}

std::size_t CodeSubject::start_program() {
  const int thread = runtime_.thread();
  space_.reset_thread_locals(thread);
  runtime_.record() = {};
  std::string_view nothing;
  runtime_.locals().restore(0, nothing);
  const Image& image = program_->image;
  if (program_->interface.is_main)
    return runtime_.fiber().start(image.symbol(thread == 0 ? "lockcheck_run_main" : "lockcheck_run_thread"), {});
  const auto objects = reinterpret_cast<Address>(objects_.of_thread[thread].data());
  return runtime_.fiber().start(image.symbol(std::string(kClient)), {objects, Address(thread)});
}

void CodeSubject::refresh() {
  cells_.renumber();
  long_runs_.clear();
  if (clock_.must_be_shared()) {
    const LocationId time = cells_.add_clock(Clock::kStart);
    clock_.share_at(time);
    runtime_.share_clock_at(time);
  }
  runtime_.is_stale = false;
}

bool CodeSubject::extend(const Pause& breakdown) {
  if (breakdown.lesson < 0) return false;
  process_.heap.learn(breakdown.lesson);
  return runtime_.is_stale = true;
}

Pause CodeSubject::start(int thread) {
  return is_stale() ? Pause{} : clock_.start(run_once(thread, {}, 0, 0).value().next);
}

std::optional<Outcome> CodeSubject::resume(int thread, const std::string& local, Value value, int alternative) {
  if (is_stale()) return Outcome{};
  auto outcome =
      clock_.resume(local, value, alternative, [this, thread](std::string_view bare, Value answer, int choice) {
        return run_once(thread, bare, answer, choice);
      });
  runtime_.is_stale = runtime_.is_stale || clock_.is_void();
  return is_stale() ? Outcome{} : outcome;
}

/// The engine asks for the same step many times, so one that has been through a long loop is remembered.
std::optional<Outcome> CodeSubject::run_once(int thread, std::string_view local, Value value, int alternative) {
  constexpr std::size_t kMostLongRuns = 1000;
  const auto key = [&] { return std::tuple(thread, std::string(local), value, alternative); };
  const auto known = long_runs_.empty() ? long_runs_.end() : long_runs_.find(key());
  if (known != long_runs_.end()) return known->second;
  auto outcome = run_guessing(thread, local, value, alternative);
  if (outcome && processor_.has_run_long() && long_runs_.size() < kMostLongRuns)
    long_runs_.try_emplace(key(), *outcome);
  return outcome;
}

/// A read of uninitialised memory is run with several guessed values, and fails if they lead to different steps. If
/// they do not, the read may just copy a struct's padding. A few guesses prove nothing, so the step is marked.
std::optional<Outcome> CodeSubject::run_guessing(int thread, std::string_view local, Value value, int alternative) {
  auto outcome = run(thread, local, value, alternative, kGuesses[0]);
  if (is_stale() || !runtime_.unset_read()) return outcome;
  const Runtime::UnsetRead read = *runtime_.unset_read();
  // A compare-and-swap may be handed the value now, and use it only in the next step.
  const bool is_kept = !read.is_plain || (read.is_whole_local && outcome && outcome->next.action.may_fail);
  const auto matters = [&](Value guess) {
    const auto other = run(thread, local, value, alternative, guess);
    if (!outcome || !other) return outcome.has_value() != other.has_value();
    return !go_the_same_way(outcome->next, other->next) || outcome->written != other->written ||
           (is_kept && outcome->next.local != other->next.local);
  };
  if (std::any_of(kGuesses.begin() + 1, kGuesses.end(), matters)) {
    runtime_.record() = local.empty() ? ThreadRecord{} : restore(thread, local).record;
    Pause& failed = outcome.emplace().next;
    failed = {{}, {.kind = Kind::failure}, {}, {"", read.site}, {}};
    failed.message = "what it does depends on " + read.name + ", which was never set";
    save(0, failed);
  } else if (outcome && !read.is_tracked) {
    outcome->events.add(Event::guessed);
    if (local.empty())
      shape_.unchecked.emplace("other values of " + read.name + ", which is never set");  // no step has that event
  }
  return outcome;
}

/// An empty local state starts the thread.
std::optional<Outcome> CodeSubject::run(int thread, std::string_view local, Value value, int alternative, Value guess) {
  if (is_stale()) return Outcome{};
  const std::string_view whole = local;
  cells_.private_globals().reset();
  const Header header =
      local.empty() ? Header{.trap = Fiber::kReturned, .saved = {}, .record = {}} : restore(thread, local);
  Outcome outcome;
  runtime_.begin(thread, header.record, local, outcome, guess);
  if (!local.empty()) {
    if (!runtime_.sizing().spurious_wakeups && alternative == kSpuriously &&
        runtime_.history().pending().kind == Kind::sleep)
      return {};
    runtime_.history().answer_pending(value, alternative);
  }
  auto result = run_from(header.trap, outcome);
  return runtime_.pauses().has_overshot() ? run(thread, whole, value, alternative, guess) : std::move(result);
}

/// Runs the code, serving its traps, until it stands at a step.
std::optional<Outcome> CodeSubject::run_from(std::size_t trap, Outcome& outcome) {
  processor_.begin();
  std::optional<std::string> problem;
  try {
    problem = runtime_.sandbox().run([&] {
      for (;; trap = runtime_.fiber().resume()) {
        if (trap == Fiber::kReturned) trap = start_program();
        serve(trap, *program_, runtime_, processor_);
      }
    });
  } catch (...) {
    processor_.restore_memory();
    throw;
  }
  processor_.restore_memory();
  if (is_stale()) return Outcome{};
  if (runtime_.was_refused() || runtime_.pauses().has_overshot()) return std::nullopt;
  if (problem && runtime_.fiber().is_guard(runtime_.sandbox().fault_address())) problem = Fiber::kOverflows;
  // A loop that is too long even so is left to the bounds, which cut it.
  if (problem && problem->starts_with("runs in an endless loop") && cells_.private_globals().release_all()) {
    runtime_.is_stale = true;
    return Outcome{};
  }
  outcome.pauses = runtime_.pauses().count();
  if (problem) {
    const bool is_failure = shape_.has_exit && problem->starts_with("crashes");
    outcome.next.action = {.kind = is_failure ? Kind::failure : Kind::breakdown};
    outcome.next.message = is_failure ? "the code " + *problem : *problem;
    if (shape_.has_exit) outcome.next.origin = {"", runtime_.site()};
  }
  save(trap, outcome.next);
  if (shape_.has_exit && cells_.watch_for_private_loop(runtime_.thread(), outcome.next)) runtime_.is_stale = true;
  return std::move(outcome);
}

/// Leaves only the history in `local`.
CodeSubject::Header CodeSubject::restore(int thread, std::string_view& local) {
  const auto take = [&](void* into, std::size_t bytes) {
    local.remove_prefix(local.copy(static_cast<char*>(into), bytes));
  };
  Header header;
  take(&header, sizeof header);
  take(pointer_to(space_.thread_locals(thread)), space_.thread_local_bytes());
  cells_.private_globals().restore(thread, local);
  space_.fiber(thread).restore(header.saved, local);
  runtime_.locals().restore(header.written_locals, local);
  return header;
}

void CodeSubject::save(std::size_t trap, Pause& pause) {
  Fiber& fiber = runtime_.fiber();
  const ThreadRecord& record = runtime_.record();
  pause.standing = {stance_of(record), false, record.atomic_depth > 0, ~std::uint64_t{0}};
  if (shape_.starts_threads && pause.origin.site.line != 0) process_.threads.note_function();
  Header header{.saved = {},
                .record = {.client = record.client, .marks = record.marks, .atomic_depth = record.atomic_depth}};
  pause.local.assign(sizeof header, '\0');
  if (!is_terminal(pause.action.kind)) {
    pause.local.append(pointer_to(space_.thread_locals(runtime_.thread())), space_.thread_local_bytes());
    cells_.private_globals().save(runtime_.thread(), pause.local);
    std::string written;
    const std::uint32_t written_locals = runtime_.locals().save(fiber, written);
    const bool is_call = program_->traps[trap] == PlainProgram::Trap::call;
    if (program_->frames.blank_dead_values(fiber, space_, is_call ? std::optional(trap) : std::nullopt))
      runtime_.is_stale = true;
    pause.standing.live_cells = cells_.live_cells(fiber.top(), [&](Address cell, int bytes) {
      return cell >= fiber.frames_start() && program_->frames.is_published(fiber, cell) &&
             runtime_.locals().out_of_scope(fiber, cell, bytes) == nullptr;
    });
    header = {std::uint16_t(trap), fiber.save(pause.local), record, written_locals};
    pause.local.append(written).append(runtime_.history().bytes());
  }
  std::memcpy(pause.local.data(), &header, sizeof header);
}

}  // namespace lockcheck::checker
