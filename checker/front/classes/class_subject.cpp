// The client of a protocol class: takes each thread from state to state, and round the remainder, lock, critical
// section and unlock.
#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/classes/rerunner.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

using detail::Signal;

constexpr int kMaxSilentStates = 100'000;

/// The start of a thread's local state. Its locals, as they were when the state began, and its history follow.
struct [[gnu::packed]] Header {
  int state = 0;
  int unlock_state = 0;
  Phase phase = Phase::remainder;
  bool shared = false;
  bool interrupts_off = false;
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
  return {detail::cast_of(outline, sizing.threads, sizing.roles, sizing.parameters),
          outline.traits,
          outline.is_lock() ? Sections::calls : Sections::none,
          definition.has_final_check,
          {},
          built_in_bounds(sizing.bounds),
          {}};
}

class ClassSubject final : public Subject {
 public:
  ClassSubject(Definition definition, const Sizing& sizing)
      : definition_(std::move(definition)),
        spurious_wakeups_(sizing.spurious_wakeups),
        shape_(shape_of(definition_, sizing)),
        rerunner_(definition_, sizing, shape_) {
    for (int thread = 0; shape_.is_lock() && thread < shape_.threads(); ++thread) {
      calls_.push_back(definition_.outline.calls_of(shape_.cast.role(thread)));
    }
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }

  Pause start(int thread) override {
    const Role<int>& role = shape_.cast.role(thread);
    const bool rests = shape_.is_lock() || role.starts_at_rest;
    rerunner_.initialise_locals(thread);
    history_.reset();
    Outcome outcome;
    run(thread, {.state = shape_.is_lock() ? 0 : role.start, .phase = rests ? Phase::remainder : Phase::operation},
        outcome);
    return std::move(outcome.next);
  }

  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    Header header;
    std::memcpy(&header, local.data(), sizeof header);
    const std::string_view rest = std::string_view(local).substr(sizeof header);
    history_.reset(rest.substr(rerunner_.restore_locals(rest)));
    Outcome outcome;
    if (header.phase == Phase::remainder) {
      leave_remainder(thread, alternative, header, outcome);
    } else if (header.phase == Phase::critical) {
      leave_critical(header, outcome);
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
  void leave_remainder(int thread, int alternative, Header& header, Outcome& outcome) {
    outcome.events.add(Event::began);
    header.phase = shape_.is_lock() ? Phase::lock : Phase::operation;
    if (!shape_.is_lock()) return;
    const detail::Call& call = calls_[thread][alternative];
    header.state = call.start;
    header.unlock_state = call.unlock_start;
    header.shared = call.shared;
    outcome.remark = call.name;
  }

  static void leave_critical(Header& header, Outcome& outcome) {
    outcome.events.add(Event::left);
    if (header.shared) outcome.events.add(Event::shared);
    outcome.remark = header.shared ? "unlock_shared" : "unlock";
    header.phase = Phase::unlock;
    header.state = header.unlock_state;
  }

  /// Runs to the thread's next action, and leaves that in `outcome.next`. False if the action was refused.
  bool run(int thread, Header header, Outcome& outcome) {
    Pause& pause = outcome.next;
    pause.standing.interrupts_off = header.interrupts_off;
    for (int silent_states = 0;; ++silent_states) {
      pause.local.assign(sizeof header, '\0');
      rerunner_.save_locals(pause.local);
      if (at_rest(header.phase) || header.phase == Phase::critical) {
        stand_outside_call(thread, header.phase, pause);
        break;
      }
      const Rerunner::Result result = rerunner_.step(thread, header.state, history_, outcome);
      if (result.refused) return false;
      if (!result.next) {
        pause.local += history_.bytes();
      } else if (silent_states == kMaxSilentStates) {
        break_down(pause, "goes from state to state in an endless loop that makes no shared access");
      } else if (follow(*result.next, header, outcome)) {
        history_.reset();
        continue;
      }
      pause.origin.state = state_name(header.state);
      break;
    }
    header.interrupts_off = pause.standing.interrupts_off;
    pause.standing = {header.phase, header.shared, header.interrupts_off};
    std::memcpy(pause.local.data(), &header, sizeof header);
    return true;
  }

  void stand_outside_call(int thread, Phase phase, Pause& pause) const {
    const bool chooses_call = phase == Phase::remainder && shape_.is_lock();
    pause.action = {.kind = phase == Phase::finished ? Kind::stop : Kind::local,
                    .alternatives = chooses_call ? int(calls_[thread].size()) : 1};
    pause.origin = {phase == Phase::critical ? "leaves" : "begins"};
  }

  /// Acts on what `step` returned. False if that makes no sense where the thread stands.
  bool follow(Next<int> next, Header& header, Outcome& outcome) {
    if (next.signal == Signal::go || next.signal == Signal::spin) {
      header.state = next.state;
      return true;
    }
    struct Rule {
      Signal signal;
      Phase from;
      Phase to;
      Event event;
      const char* spelling;
    };
    static constexpr std::array kRules{
        Rule{Signal::acquired, Phase::lock, Phase::critical, Event::entered, "acquired"},
        Rule{Signal::released, Phase::unlock, Phase::remainder, Event::released, "released"},
        Rule{Signal::gave_up, Phase::lock, Phase::remainder, Event::gave_up, "gave_up"},
        Rule{Signal::finished, Phase::operation, Phase::finished, Event::succeeded, "finished"},
        Rule{Signal::done, Phase::operation, Phase::operation, Event::succeeded, "done"},
        Rule{Signal::try_again, Phase::operation, Phase::operation, Event::gave_up, "try_again"},
        Rule{Signal::rest, Phase::operation, Phase::remainder, Event::succeeded, "rest"},
    };
    const auto* const rule = std::ranges::find(kRules, next.signal, &Rule::signal);
    if (rule == kRules.end()) return break_down(outcome.next, "reaches the end of step without a return");
    if (rule->from != header.phase) {
      const char* const where = header.phase == Phase::lock ? "lock" : shape_.is_lock() ? "unlock" : "a program";
      return break_down(outcome.next, fmt::format("returns '{}' in {}", rule->spelling, where));
    }
    outcome.events.add(rule->event);
    if (rule->to == Phase::critical && header.shared) outcome.events.add(Event::shared);
    if (shape_.is_lock()) rerunner_.reset_call_locals();
    if (rule->to == Phase::remainder) header = {};
    header.phase = rule->to;
    header.state = next.state;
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
  std::vector<std::vector<detail::Call>> calls_;  ///< by thread
  History history_;
  std::map<int, std::string> state_names_;
};

}  // namespace

SubjectFactory subjects_of(Definition definition) {
  return [definition = std::move(definition)](const Sizing& sizing) -> std::unique_ptr<Subject> {
    return std::make_unique<ClassSubject>(definition, sizing);
  };
}

}  // namespace lockcheck::checker
