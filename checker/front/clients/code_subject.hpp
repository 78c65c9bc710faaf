// The front end for ordinary C and C++: a thread's local state is its registers, its stack and its thread_locals,
// copied out at each step and copied back to try another value. A subclass says what the threads run: calls of a lock
// (lock_subject.cpp), or a program (main_subject.cpp).
#pragma once

#include <lockcheck/checker/front/clients/construction.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {

class CodeSubject : public Subject {
 public:
  [[nodiscard]] const Shape& shape() const final { return shape_; }
  [[nodiscard]] bool is_stale() const final { return runtime_.is_stale; }
  [[nodiscard]] std::set<Value> constants() const final { return program_->image.constants(); }
  void refresh() final;
  Pause start(int thread) final;
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) final;

 protected:
  /// The start of a thread's local state. Its thread_locals, its non-zero registers, its stack and its history follow.
  struct [[gnu::packed]] Header {
    Phase phase = Phase::remainder;
    std::uint8_t way = 0;
    std::uint16_t trap = 0;
    Fiber::Saved saved;
    ThreadRecord record;
  };

  /// Runs the constructors of a lock.
  CodeSubject(std::shared_ptr<PlainProgram> program, const Sizing& sizing, detail::Cast cast);

  /// Runs the code, serving its traps, until it stands at a step.
  virtual void drive(bool has_begun, int alternative, Header& header, Outcome& outcome) = 0;
  /// The code has crashed, or run away.
  [[nodiscard]] virtual Kind kind_of(const std::string& /*problem*/) const { return Kind::breakdown; }
  /// Completes the standing, once the thread has stopped.
  virtual void stand(Header& header, Pause& pause) = 0;

  [[nodiscard]] PlainProgram& program() const { return *program_; }
  [[nodiscard]] Runtime& runtime() { return runtime_; }
  [[nodiscard]] const Objects& objects() const { return objects_; }
  void serve_trap(std::size_t trap) { serve(trap, *program_, runtime_, processor_); }

 private:
  std::optional<Outcome> run_guessing(int thread, std::string_view local, Value value, int alternative);
  std::optional<Outcome> run(int thread, std::string_view local, Value value, int alternative, Value guess);
  std::optional<Outcome> run_from(Header header, bool has_begun, int alternative, Outcome& outcome);
  Header restore(int thread, std::string_view& local);
  void save(Header header, Pause& pause);

  std::shared_ptr<PlainProgram> program_;
  bool spurious_wakeups_;
  Shape shape_;
  AddressSpace space_;
  Names names_;
  Cells cells_;
  Runtime runtime_;
  ProcessState process_{runtime_};
  Processor processor_;
  Objects objects_;
  Clock clock_{shape_};
};

}  // namespace lockcheck::checker
