#include <cstdlib>
#include <random/scripted.hpp>

namespace lockcheck::tests {
namespace {

template <class Env, class StateEnum>
class Interpreter {
 public:
  using State = StateEnum;
  struct Local {
    int reg = 0;
    bool unlocking = false;
    bool begun = false;
    int turns = 0;
  };

  Interpreter(Env& env, const Script* script) : env_(env), script_(*script) {}

  Next<State> step(State state, int me, Local& my) {
    if (!my.begun) my = {0, int(state) % 2 == 1, true};
    for (int at = int(state);;) {
      const Instruction& instruction = script_.threads[me][at];
      const bool is_unlucky = instruction.tallies && tally_.fetch_increment(relaxed) == instruction.unlucky;
      const bool equal = execute(instruction, me, my.reg) || is_unlucky;
      env_.check(equal || !instruction.asserts, "the comparison is equal");
      const bool is_tired = !equal && instruction.patience > 0 && ++my.turns == instruction.patience;
      if (is_tired) my.turns = 0;
      const int next = equal ? instruction.if_equal : is_tired ? instruction.when_tired : instruction.otherwise;
      if (next < 0) return exit_by(next, me, my.unlocking);
      if (!instruction.fused || next <= at) return State(next);
      at = next;
    }
  }

 protected:
  void check_final_value() { env_.check(variables_[0].load() == script_.final_value, "the final value is right"); }

 private:
  [[nodiscard]] Next<State> exit_by(int exit, int me, bool unlocking) const {
    if (script_.kind != Script::program) return unlocking ? released : exit == kGaveUp ? gave_up : acquired;
    const auto start = State(me < script_.first_role ? 0 : 1);
    return exit == kFinished   ? finished
           : exit == kDone     ? done(start)
           : exit == kTryAgain ? try_again(start)
                               : rest(start);
  }

  bool execute(const Instruction& instruction, int me, int& reg) {
    const int value = script_.evaluate(instruction.value, me, reg);
    int compared = script_.evaluate(instruction.compared, me, reg);
    const Timeout timeout = instruction.timed ? Timeout{1} : Timeout{};
    if (instruction.op >= Op::lock) return synchronise(instruction, me, timeout);
    Atomic<Env, int>& variable = variables_[script_.variable_of(instruction, me, reg)];
    const std::memory_order order = instruction.order;
    switch (instruction.op) {
      case Op::load:
        return (reg = variable.load(order)) == compared;
      case Op::exchange:
        return (reg = variable.exchange(value, order)) == compared;
      case Op::toggle:
        return (reg = variable.fetch_xor(1, order)) == compared;
      case Op::cas:
        return variable.compare_exchange_strong(compared, value, order);
      case Op::weak_cas:
        return variable.compare_exchange_weak(compared, value, order);
      case Op::choose:
        return env_.choose(2) == 0;
      case Op::futex_wait:
        return variable.futex_wait(value, timeout);
      case Op::store:
        variable.store(value, order);
        break;
      case Op::futex_wake:
        variable.futex_wake(value);
        break;
      default:
        env_.fence(order == relaxed ? acq_rel : order);
    }
    return true;
  }

  bool synchronise(const Instruction& instruction, int me, Timeout timeout) {
    Mutex<Env>& mutex = mutexes_[instruction.variable];
    switch (instruction.op) {
      case Op::lock:
        return timeout ? mutex.try_lock_for(me, *timeout) : mutex.lock(me);
      case Op::unlock:
        return mutex.unlock(me);
      case Op::wait:
        return condition_.wait(mutex, me, timeout);
      case Op::acquire:
        if (timeout) return semaphore_.try_acquire_for(*timeout);
        semaphore_.acquire();
        break;
      case Op::release:
        semaphore_.release();
        break;
      default:
        instruction.op == Op::signal ? condition_.signal() : condition_.broadcast();
    }
    return true;
  }

  Env& env_;
  const Script& script_;
  Array<Env, int> variables_{env_, "v", kScalars + env_.threads()};
  ArrayOf<Env, Mutex<Env>> mutexes_{env_, "mutex", 2};
  Semaphore<Env> semaphore_{env_, "semaphore", 1};
  Condition<Env> condition_{env_, "condition"};
  Counter<Env> tally_{env_, "tally", script_.tally_modulus};
};

enum class LockState { lock, unlock };
enum class ReadWriteState { lock, unlock, lock_shared, unlock_shared };
enum class ProgramState { first, second };

template <class Env>
using ScriptedLock = Interpreter<Env, LockState>;
template <class Env>
using ScriptedReadWriteLock = Interpreter<Env, ReadWriteState>;

template <class Env>
struct ScriptedProgram : Interpreter<Env, ProgramState> {
  using Interpreter<Env, ProgramState>::Interpreter;
  static constexpr std::array roles{Role<ProgramState>{"first", 1, ProgramState::first},
                                    Role<ProgramState>{"second", 1, ProgramState::second}};
};

template <class Env>
struct ScriptedProgramWithEnd : ScriptedProgram<Env> {
  using ScriptedProgram<Env>::ScriptedProgram;
  void finally() { this->check_final_value(); }
};

}  // namespace

unsigned seeds(unsigned usual) {
  const char* const factor = std::getenv("LOCKCHECK_SEEDS");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  return unsigned(scaled(int(usual) * (factor == nullptr ? 1 : std::stoi(factor))));
}

checker::SubjectFactory subjects_of(const Script& script) {
  using checker::define;
  return checker::subjects_of(script.kind == Script::lock              ? define<ScriptedLock>(&script)
                              : script.kind == Script::read_write_lock ? define<ScriptedReadWriteLock>(&script)
                              : script.final_value < 0                 ? define<ScriptedProgram>(&script)
                                                                       : define<ScriptedProgramWithEnd>(&script));
}

checker::Sizing sizing_of(const Script& script) {
  return {script.size(),
          script.kind == Script::program ? Settings{{"first", script.first_role}} : Settings{},
          {},
          {},
          script.spurious_wakeups};
}

Run check_script(const Script& script, Options options, bool is_on_demand) {
  options.threads = {script.size()};
  options.spurious_wakeups = script.spurious_wakeups;
  options.max_memory = std::size_t{4} << 30U;
  options.roles = sizing_of(script).roles;
  const auto subjects = [&, plain = subjects_of(script)](const checker::Sizing& sizing) {
    std::unique_ptr<checker::Subject> subject = plain(sizing);
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): no protocol class can ask for this
    const_cast<checker::Shape&>(subject->shape()).needs_real_values = is_on_demand;
    return subject;
  };
  return run_of(subjects, options);
}

void check_agrees(const Run& reduced, const Run& whole) {
  const auto compare = [](const auto& found, const auto& expected) {
    INFO(expected.name);
    REQUIRE(found.verdict != Verdict::incomplete);
    CHECK((found.verdict == Verdict::violated) == (expected.verdict == Verdict::violated));
    CHECK(found.bypass == expected.bypass);
    CHECK((found.verdict != Verdict::violated || found.trace));
  };
  for (const checker::PropertyResult& expected : whole.properties) {
    const checker::PropertyResult& found = property(reduced, expected.name);
    compare(found, expected);
    if (specs::is_about_arrival(expected.name)) CHECK(found.notes == expected.notes);  // where the doorway ends
    REQUIRE(found.roles.size() == expected.roles.size());
    for (const checker::RoleResult& role : expected.roles)
      compare(*std::ranges::find(found.roles, role.name, &checker::RoleResult::name), role);
  }
}

}  // namespace lockcheck::tests
