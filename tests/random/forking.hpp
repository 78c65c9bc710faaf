// Seeded random programs that start and join threads. They are interpreted, not compiled, so thousands can be tried.
#pragma once

#include <lockcheck/checker/terms/subject.hpp>
#include <string>
#include <vector>

namespace lockcheck::tests::forking {

/// A thread has one register for the last value read, and one for a digest of all values read.
struct Instruction {
  enum Op : std::uint8_t {
    load,
    store,
    exchange,
    add,
    compare_exchange,  ///< from 0
    fence,
    choose,
    jump_if_equal,
    jump_unless_equal,
    jump,
    require_other_digest,
    lock,
    try_lock,  ///< the register is 0 if it succeeds
    unlock,
    sleep,
    wake,
    open_block,
    close_block,
    toggle_frame,  ///< main's cell on the stack dies, or lives again
    want,
    enter,
    leave,
    progress,
    begin,
    end,
    start,
    join,
    exit
  };
  /// The locations. Each thread also has a cell of its own.
  enum Place : std::uint8_t { x, y, z, data, on_stack, mutex, other_mutex, condition, own_cell, cell_in_register };
  static constexpr int kOwnId = -1;

  Op op;
  Place place = x;
  int value = 0;  ///< or kOwnId; of a start or a join, the thread
  checker::Order order = checker::Order::seq_cst;
  int offset = 0;  ///< of a jump
};

struct Program {
  using Code = std::vector<Instruction>;

  std::vector<Code> functions;   ///< main is the first
  std::vector<int> function_of;  ///< by thread
  bool has_marks = false;
};

Program random_program(unsigned seed);

std::string text_of(const Program& program);

/// The program must outlive the subjects.
checker::SubjectFactory subjects_of(const Program& program);

}  // namespace lockcheck::tests::forking
