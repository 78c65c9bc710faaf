#include <fmt/format.h>

#include <array>
#include <random/forking.hpp>
#include <random>

namespace lockcheck::tests::forking {
namespace {

using checker::Order;
using I = Instruction;
using Code = Program::Code;

Code operator+(Code front, const Code& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

/// Repeats the code until the last value read differs from `value`, or with `jump_unless_equal` until it is that.
Code repeated(const Code& code, I::Op jump, int value = 0) {
  return code + Code{{.op = jump, .value = value, .offset = -int(code.size())}};
}

Code skipped_if(I::Op jump, int value, const Code& code) {
  return Code{{.op = jump, .value = value, .offset = int(code.size()) + 1}} + code;
}

class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  Program program() {
    const bool has_twins = one_in(3);
    const bool is_endless = one_in(4);
    const int threads = has_twins || (!is_endless && one_in(3)) ? 3 : 2;
    Program program{{{}}, {0}, one_in(is_endless ? 2 : 6)};
    for (int thread = 1; thread <= threads; ++thread) {
      if (thread == 1 || !has_twins) {
        Code body = statements(threads == 3 || is_endless ? 2 : 4);
        if (program.has_marks) body = statements(1) + section();
        if (is_endless && !one_in(3))
          body = repeated(body + Code{{program.has_marks ? I::fence : I::progress}}, I::jump);
        program.functions.push_back(Code{{I::begin}} + body + Code{{I::end}});
      }
      program.function_of.push_back(int(program.functions.size()) - 1);
    }
    program.functions[0] = main(threads, is_endless);
    return program;
  }

 private:
  int below(int count) { return int(random_() % unsigned(count)); }
  bool one_in(int count) { return below(count) == 0; }
  I::Place word() { return I::Place(below(words_)); }
  int value() { return one_in(3) ? I::kOwnId : below(2); }
  Order order(Order ordering) {
    const int strength = one_in(4) ? below(3) : strength_;
    return strength == 0 ? Order::relaxed : strength == 1 ? ordering : Order::seq_cst;
  }
  I load(I::Place place) { return {I::load, place, 0, order(Order::acquire)}; }
  I store(I::Place place, int stored) { return {I::store, place, stored, order(Order::release)}; }
  I modify(I::Op op, I::Place place, int operand) { return {op, place, operand, order(Order::acq_rel)}; }

  Code main(int threads, bool is_endless) {
    Code code = one_in(3) ? Code{{I::store, I::data, 1, Order::plain}} : Code{};
    for (int thread = 1; thread <= threads; ++thread)
      code = code + Code{{.op = I::start, .value = thread}} + (one_in(10) ? access() : Code{});
    if (one_in(2)) code = code + statement();
    if (uses_stack_ && one_in(2)) code = code + Code(1 + below(2), {I::toggle_frame});
    for (int thread = 1, joined = one_in(8) ? below(threads) : threads; thread <= joined; ++thread)
      code.push_back({.op = I::join, .value = thread});
    if (is_endless && code.back().op == I::join && code.back().value == threads && one_in(2))
      return repeated(code + Code{{I::progress}}, I::jump);
    return code + Code{load(word()), load(word()), {.op = I::require_other_digest, .value = below(5)}, {I::exit}};
  }

  Code statements(int most) {
    Code code;
    for (int count = 1 + below(most); count > 0; --count) code = code + statement();
    return one_in(3) ? code + Code{{.op = I::require_other_digest, .value = 1 + below(4)}} : code;
  }

  Code access() {
    switch (below(uses_stack_ ? 10 : 9)) {
      case 0:
      case 1:
        return {load(word())};
      case 2:
      case 3:
        return {store(word(), value())};
      case 4:
        return {modify(I::Op(I::exchange + below(3)), word(), one_in(2) ? 1 : I::kOwnId)};
      case 5:
        return {{I::fence, I::x, 0, order(Order::acq_rel) == Order::seq_cst ? Order::seq_cst : Order::acq_rel}};
      case 6:
        return {one_in(2) ? load(I::own_cell) : store(I::own_cell, 1)};
      case 7:
        return {one_in(2) ? I{I::choose} : store(I::cell_in_register, 1)};
      case 8:
        return uses_data_ ? plain() : Code{load(word())};
      default:
        return {one_in(2) ? load(I::on_stack) : store(I::on_stack, 1)};
    }
  }

  /// A long run of plain accesses turns the race detector on.
  Code plain() {
    return Code{{one_in(2) ? I::load : I::store, I::data, value(), Order::plain}} +
           Code(padding_, {I::store, I::data, 1, Order::plain});
  }

  Code guarded(const Code& code, I::Place mutex) { return Code{{I::lock, mutex}} + code + Code{{I::unlock, mutex}}; }

  Code statement() {
    const I::Place mutex = one_in(3) ? I::other_mutex : I::mutex;
    switch (padding_ > 0 && one_in(2) ? 2 : below(16)) {
      case 0:
        return repeated({load(word())}, one_in(2) ? I::jump_if_equal : I::jump_unless_equal);
      case 1:
        return repeated(access() + Code{load(word())}, I::jump_if_equal);
      case 2:
        return guarded(one_in(2) ? plain() + access() : access() + access(), mutex);
      case 3:
        return guarded(guarded(access(), mutex == I::mutex ? I::other_mutex : I::mutex), mutex);
      case 4:
        return Code{{I::try_lock, mutex}} + skipped_if(I::jump_unless_equal, 0, access() + Code{{I::unlock, mutex}});
      case 5:
        return wait();
      case 6:
        return guarded({store(I::x, 1)}, I::mutex) + Code{{I::wake, I::condition, one_in(2) ? 1 : 9}};
      case 7:
        return Code{load(word())} + skipped_if(I::jump_if_equal, 0, one_in(2) ? plain() : access());
      case 8:
        return one_in(2) ? Code{{I::open_block}} + access() + access() + Code{{I::close_block}} : access();
      default:
        return access();
    }
  }

  /// A thread that does not test the flag may miss its wake-up.
  Code wait() {
    const Code sleeping{{I::unlock, I::mutex}, {I::sleep, I::condition, one_in(4) ? 1 : 0}, {I::lock, I::mutex}};
    if (one_in(3)) return guarded(sleeping, I::mutex);
    const Code again = sleeping + Code{{.op = I::jump, .offset = -5}};
    return guarded(Code{load(I::x)} + skipped_if(I::jump_unless_equal, 0, again), I::mutex);
  }

  Code section() {
    const Code inside = Code{{I::enter}} + (one_in(2) ? plain() : Code{}) + Code{{I::leave}};
    const Code acquire = one_in(4)   ? repeated({load(I::z)}, I::jump_unless_equal) + Code{store(I::z, 1)}
                         : one_in(2) ? repeated({modify(I::exchange, I::z, 1)}, I::jump_unless_equal)
                                     : repeated({modify(I::compare_exchange, I::z, I::kOwnId)}, I::jump_unless_equal);
    return Code{{I::want}} + (one_in(3) ? guarded(inside, I::mutex) : acquire + inside + Code{store(I::z, 0)});
  }

  std::mt19937 random_;
  int words_ = 1 + below(3);
  int strength_ = below(3);
  bool uses_data_ = one_in(3);
  bool uses_stack_ = one_in(6);
  int padding_ = one_in(6) ? 24 : 0;
};

}  // namespace

Program random_program(unsigned seed) { return Generator(seed).program(); }

std::string text_of(const Program& program) {
  constexpr std::array kOps{"load",    "store",       "exchange",   "add",         "cas",          "fence",    "choose",
                            "jump-if", "jump-unless", "jump",       "require-not", "lock",         "try-lock", "unlock",
                            "sleep",   "wake",        "open-block", "close-block", "toggle-frame", "want",     "enter",
                            "leave",   "progress",    "begin",      "end",         "start",        "join",     "exit"};
  std::string text = fmt::format("{} threads\n", program.function_of.size());
  for (const Code& code : program.functions) {
    for (const I& one : code)
      text += fmt::format("{}(@{} ={} order {} {:+}) ", kOps.at(one.op), int(one.place), one.value, int(one.order),
                          one.offset);
    text += "\n";
  }
  return text;
}

}  // namespace lockcheck::tests::forking
