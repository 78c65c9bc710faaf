// A protocol class as a subject: takes each thread from state to state. Between the calls of a lock, the client of
// specs/client.hpp says what comes next.
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/classes/client_steps.hpp>
#include <lockcheck/checker/front/classes/rerunner.hpp>
#include <lockcheck/protocols/vocabulary/ways.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

using detail::Signal;
using specs::Deed;

constexpr int kMaxSilentStates = 100'000;

/// The start of a thread's local state. Its locals, as they were when the state began, and its history follow.
struct [[gnu::packed]] Header {
  int state = 0;
  Phase phase = Phase::remainder;  ///< of a thread that is no lock's
  bool interrupts_off = false;
  specs::ClientState client{};
};

/// Refuses a misspelt entry state, such as `trylock`. It would never be entered, and would silently go unchecked.
void refuse_misspelt_calls(const Definition& definition) {
  const auto letters_of = [](std::string name) {
    std::erase(name, '_');
    std::ranges::transform(name, name.begin(), [](char letter) { return char(std::tolower(std::uint8_t(letter))); });
    return name;
  };
  for (int state = 0; definition.outline.is_lock() && state < kNamedEnumerators; ++state) {
    const std::string name = definition.state_name(state);
    for (const char* const call : {"try_lock", "lock_shared", "try_lock_shared"}) {
      if (name != call && letters_of(name) == letters_of(call))
        throw InputError(fmt::format("State::{} must be spelt State::{}", name, call));
    }
  }
}

Shape shape_of(const Definition& definition, const Sizing& sizing) {
  refuse_misspelt_calls(definition);
  const detail::Outline& outline = definition.outline;
  const Scheduler& scheduler = outline.traits.scheduler;
  if (outline.traits.admits < 1) throw InputError("traits.admits must be at least 1");
  if (scheduler.processors < 0 || (scheduler.priorities && scheduler.processors == 0)) {
    throw InputError("traits.scheduler needs at least one processor");
  }
  if (scheduler.inheritance && !scheduler.priorities) throw InputError("traits.scheduler.inheritance needs priorities");
  Shape shape{detail::cast_of(outline, sizing.threads, sizing.roles, sizing.parameters),
              outline.traits,
              outline.is_lock() ? Sections::calls : Sections::none,
              definition.has_final_check && sizing.use == specs::Use::rounds,
              {},
              built_in_bounds(sizing.bounds),
              {}};
  shape.use = sizing.use;
  fit_uses(outline, shape);
  if (shape.use == specs::Use::free) shape.unchecked.emplace("a use of the freed lock's constants or PerThread values");
  return shape;
}

class ClassSubject final : public Subject {
 public:
  ClassSubject(Definition definition, const Sizing& sizing)
      : definition_(std::move(definition)),
        spurious_wakeups_(sizing.spurious_wakeups),
        shape_(shape_of(definition_, sizing)),
        rerunner_(definition_, sizing, shape_) {
    if (!shape_.is_lock()) return;
    std::vector<ClientSteps::Names> names;
    for (const detail::Call& call : definition_.outline.calls) names.push_back({call.name, call.unlock_name});
    steps_.emplace(detail::ways_of(definition_.outline, shape_.cast), names, shape_,
                   [this](int /*number*/, const Location& location) { return locate(location); });
    if (shape_.use == specs::Use::free)
      freed_ = locate({.name = "the lock", .bytes = 1, .text = value_text<bool>, .is_hidden = true});
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }

  Pause start(int thread) override {
    const Role<int>& role = shape_.cast.role(thread);
    rerunner_.initialise_locals(thread);
    history_.reset();
    Outcome outcome;
    run(thread,
        shape_.is_lock() ? Header{} : Header{role.start, role.starts_at_rest ? Phase::remainder : Phase::operation},
        outcome);
    return std::move(outcome.next);
  }

  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    Header header;
    std::memcpy(&header, local.data(), sizeof header);
    const std::string_view rest = std::string_view(local).substr(sizeof header);
    history_.reset(rest.substr(rerunner_.restore_locals(rest)));
    Outcome outcome;
    if (!is_stepping(header)) {
      take_own_step(thread, value, alternative, header, outcome);
    } else {
      if (!spurious_wakeups_ && alternative == kSpuriously && history_.pending().kind == Kind::sleep) return {};
      history_.answer_pending(value, alternative);
    }
    if (!run(thread, header, outcome)) return std::nullopt;
    return outcome;
  }

  std::optional<std::string> judge(int invariant, const Snapshot& instant) override {
    return rerunner_.judge(invariant, instant);
  }

  [[nodiscard]] std::set<Value> constants() const override {
    std::set<Value> numbers = definition_.constants ? definition_.constants() : std::set<Value>{};
    for (const auto& parameter : shape_.cast.parameters) numbers.insert(Value(parameter.second));
    return numbers;
  }

  [[nodiscard]] std::size_t hidden_state() const override { return std::hash<std::string_view>{}(definition_.statics); }

 private:
  LocationId locate(const Location& location) {
    const auto known =
        LocationId(std::ranges::find(shape_.locations, location.name, &Location::name) - shape_.locations.begin());
    if (known == LocationId(shape_.locations.size())) shape_.locations.push_back(location);
    return known;
  }

  /// Whether the thread stands within the protocol's `step`.
  [[nodiscard]] bool is_stepping(const Header& header) const {
    const Deed::Kind kind = header.client.doing.kind;
    return steps_ ? kind == Deed::acquire || kind == Deed::release : header.phase == Phase::operation;
  }

  void stand_at_own_step(int thread, const Header& header, Pause& pause) {
    ClientSteps::Step step{{.kind = header.phase == Phase::finished ? Kind::stop : Kind::local}, {"begins"}};
    if (header.client.doing.kind == Deed::destroy) {
      step = {{.kind = Kind::store, .location = freed_, .order = Order::plain}, {"free"}};
    } else if (steps_) {
      step = steps_->next_step(header.client, thread);
    }
    pause.action = step.action;
    pause.origin = step.origin;
  }

  void take_own_step(int thread, Value value, int alternative, Header& header, Outcome& outcome) {
    if (!steps_) {
      outcome.events.add(Event::began);
      header.phase = Phase::operation;
    } else if (header.client.doing.kind == Deed::destroy) {
      outcome.written = 1;
      outcome.remark = "frees the lock";
      outcome.events.add(steps_->client().end(header.client, 1));
    } else if (const auto deed = steps_->take(header.client, thread, value, alternative, outcome)) {
      const detail::Call& call = definition_.outline.calls[deed->way];
      if (is_stepping(header)) header.state = deed->kind == Deed::acquire ? call.start : call.unlock_start;
      // A new thread inherits the PerThread values of its number, as it does in native::Lock.
      if (deed->kind == Deed::end_thread || deed->kind == Deed::begin_thread)
        outcome.events.add(steps_->client().end(header.client, 1));
    }
  }

  [[nodiscard]] Rerunner::Call call_for(const Header& header) const {
    const bool has_dropped_reference = header.client.ending == Deed::finish;
    return {header.state, specs::instance_in(header.client.doing.slot, shape_.use),
            has_dropped_reference ? freed_ : kNowhere};
  }

  [[nodiscard]] Stance stance_of(const Header& header, int thread) const {
    return steps_ ? steps_->client().stance_of(header.client, thread) : Stance{header.phase};
  }

  /// Runs to the thread's next action, and leaves that in `outcome.next`. False if the action was refused.
  bool run(int thread, Header header, Outcome& outcome) {
    Pause& pause = outcome.next;
    pause.standing.interrupts_off = header.interrupts_off;
    for (int silent_states = 0;; ++silent_states) {
      pause.local.assign(sizeof header, '\0');
      rerunner_.save_locals(pause.local);
      if (!is_stepping(header)) {
        stand_at_own_step(thread, header, pause);
        break;
      }
      const Rerunner::Result result = rerunner_.step(thread, call_for(header), history_, outcome);
      if (result.refused) return false;
      if (!result.next) {
        pause.local += history_.bytes();
      } else if (silent_states == kMaxSilentStates) {
        break_down(pause, "goes from state to state in an endless loop that makes no shared access");
      } else if (follow(*result.next, thread, header, outcome)) {
        history_.reset();
        continue;
      }
      pause.origin.state = state_name(header.state);
      break;
    }
    header.interrupts_off = pause.standing.interrupts_off;
    pause.standing = {stance_of(header, thread), header.interrupts_off};
    std::memcpy(pause.local.data(), &header, sizeof header);
    return true;
  }

  /// Acts on what `step` returned. False if that makes no sense where the thread stands.
  bool follow(Next<int> next, int thread, Header& header, Outcome& outcome) {
    if (next.signal == Signal::go || next.signal == Signal::spin) {
      header.state = next.state;
      return true;
    }
    struct Rule {
      Signal signal;
      Phase within;
      const char* spelling;
      Phase then = Phase::operation;  ///< this and the next are for a thread that is no lock's
      Event event = Event::succeeded;
    };
    static constexpr std::array kRules{
        Rule{Signal::acquired, Phase::lock, "acquired"},
        Rule{Signal::released, Phase::unlock, "released"},
        Rule{Signal::gave_up, Phase::lock, "gave_up"},
        Rule{Signal::finished, Phase::operation, "finished", Phase::finished},
        Rule{Signal::done, Phase::operation, "done"},
        Rule{Signal::try_again, Phase::operation, "try_again", Phase::operation, Event::gave_up},
        Rule{Signal::rest, Phase::operation, "rest", Phase::remainder},
    };
    const auto* const rule = std::ranges::find(kRules, next.signal, &Rule::signal);
    if (rule == kRules.end()) return break_down(outcome.next, "reaches the end of step without a return");
    const Phase phase = stance_of(header, thread).phase;
    const bool rejects_read = next.signal == Signal::gave_up && phase == Phase::unlock &&
                              definition_.outline.calls[header.client.doing.way].mode == Mode::optimistic;
    if (rule->within != phase && !rejects_read) {
      const char* const where = phase == Phase::lock ? "lock" : shape_.is_lock() ? "unlock" : "a program";
      return break_down(outcome.next, fmt::format("returns '{}' in {}", rule->spelling, where));
    }
    header.state = next.state;
    if (steps_) {
      outcome.events.add(steps_->client().end(header.client, next.signal == Signal::gave_up ? 0 : 1));
      rerunner_.reset_call_locals();
    } else {
      outcome.events.add(rule->event);
      header.phase = rule->then;
    }
    return true;
  }

  static bool break_down(Pause& pause, std::string message) {
    pause.action = {.kind = Kind::breakdown};
    pause.origin = {};
    pause.message = std::move(message);
    return false;
  }

  const char* state_name(int state) {
    const auto [entry, fresh] = state_names_.try_emplace(state);
    if (fresh) entry->second = definition_.state_name(state);
    return entry->second.c_str();
  }

  Definition definition_;
  bool spurious_wakeups_;
  Shape shape_;
  Rerunner rerunner_;
  std::optional<ClientSteps> steps_;  ///< of a lock
  LocationId freed_ = kNowhere;
  History history_;
  std::map<int, std::string> state_names_;
};

}  // namespace

void fit_uses(const detail::Outline& outline, Shape& shape) {
  if (outline.is_lock()) shape.fitting_uses = detail::uses_for(outline.traits);
  require_fitting_use(shape,
                      outline.is_lock() ? "the protocol admits several threads at once" : "the protocol is no lock");
}

SubjectFactory subjects_of(Definition definition) {
  return [definition = std::move(definition)](const Sizing& sizing) -> std::unique_ptr<Subject> {
    return std::make_unique<ClassSubject>(definition, sizing);
  };
}

}  // namespace lockcheck::checker
