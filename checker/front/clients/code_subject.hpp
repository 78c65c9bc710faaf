// The front end for ordinary C and C++: a thread's local state is its registers, its stack and its thread_locals,
// copied out at each step and copied back to try another value.
//
// Every thread runs a program: the client of a lock (lock_client.cpp), or main(), or a function that waits to be given
// one to run (library/posix/threads.h).
#pragma once

#include <lockcheck/checker/front/clients/construction.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {

class CodeSubject final : public Subject {
 public:
  /// Runs the constructors of a lock.
  CodeSubject(std::shared_ptr<PlainProgram> program, const Sizing& sizing);

  [[nodiscard]] const Shape& shape() const override { return shape_; }
  [[nodiscard]] bool is_stale() const override { return runtime_.is_stale; }
  [[nodiscard]] std::set<Value> constants() const override { return program_->image.constants(); }
  void refresh() override;
  bool extend(const Pause& breakdown) override;
  Pause start(int thread) override;
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override;

 private:
  /// The start of a thread's local state. Its thread_locals, its private globals, its non-zero registers, its stack,
  /// what Locals records, and its history follow.
  struct [[gnu::packed]] Header {
    std::uint16_t trap = 0;
    Fiber::Saved saved;
    ThreadRecord record;
    std::uint32_t written_locals = 0;
  };

  void add_client();
  [[nodiscard]] Stance stance_of(const ThreadRecord& record) const;
  /// Starts the thread's program, and returns its first trap.
  std::size_t start_program();
  std::optional<Outcome> run_once(int thread, std::string_view local, Value value, int alternative);
  std::optional<Outcome> run_guessing(int thread, std::string_view local, Value value, int alternative);
  std::optional<Outcome> run(int thread, std::string_view local, Value value, int alternative, Value guess);
  std::optional<Outcome> run_from(std::size_t trap, Outcome& outcome);
  Header restore(int thread, std::string_view& local);
  void save(std::size_t trap, Pause& pause);

  std::shared_ptr<PlainProgram> program_;
  Shape shape_;
  AddressSpace space_;
  Names names_;
  Cells cells_;
  Runtime runtime_;
  ProcessState process_{runtime_};
  Processor processor_;
  Objects objects_;
  Clock clock_{shape_};
  std::map<std::tuple<int, std::string, Value, int>, Outcome> long_runs_;  ///< by run_once's arguments
};

}  // namespace lockcheck::checker
