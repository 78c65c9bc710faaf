#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <random/script_in_c.hpp>
#include <stdexcept>

namespace lockcheck::tests {
namespace {

constexpr const char* kPrologue = R"(#include <assert.h>
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
struct shared { atomic_int v[2 + THREADS]; };
struct local { int reg, turns; };
struct shared* shared;
pthread_mutex_t mutex[3] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
sem_t semaphore;
volatile int plain = -1;
)";

constexpr const char* kRounds = R"(  for (;;) {{
    lockcheck_want();
    call{0}(me, 0, &(struct local){{0}});
    lockcheck_enter();
    lockcheck_leave();
    call{0}(me, 1, &(struct local){{0}});
  }}
)";

constexpr const char* kOperations = R"(  struct local my = {{0}};
  for (int how; (how = call{0}(me, me < {1} ? 0 : 1, &my)) != {2};) {{
    if (how == {3}) lockcheck_progress();
  }}
  pthread_mutex_lock(&mutex[2]);
  plain = me;
  plain = THREADS;
  pthread_mutex_unlock(&mutex[2]);
)";

std::string order_in_c(std::memory_order order) {
  constexpr std::array kNames{"relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"};
  return std::string("memory_order_") + kNames.at(std::size_t(order));
}

std::string operand_in_c(int operand) {
  return operand == kMe          ? "me"
         : operand == kNeighbour ? "(me + 1) % THREADS"
         : operand == kRegister  ? "my->reg"
                                 : std::to_string(operand);
}

/// An expression that is true if the comparison is equal.
std::string access_in_c(const Instruction& instruction) {
  const std::string place = instruction.variable >= 0
                                ? fmt::format("&v[{}]", instruction.variable)
                                : fmt::format("&v[2 + ({}) % THREADS]", operand_in_c(instruction.variable));
  const std::string value = operand_in_c(instruction.value);
  const std::string order = order_in_c(instruction.order);
  const std::string failure = order_in_c(instruction.order == std::memory_order_acq_rel   ? std::memory_order_acquire
                                         : instruction.order == std::memory_order_release ? std::memory_order_relaxed
                                                                                          : instruction.order);
  switch (instruction.op) {
    case Op::load:
      return fmt::format("(my->reg = atomic_load_explicit({}, {})) == compared", place, order);
    case Op::store:
      return fmt::format("(atomic_store_explicit({}, {}, {}), 1)", place, value, order);
    case Op::exchange:
      return fmt::format("(my->reg = atomic_exchange_explicit({}, {}, {})) == compared", place, value, order);
    case Op::toggle:
      return fmt::format("(my->reg = atomic_fetch_xor_explicit({}, 1, {})) == compared", place, order);
    case Op::cas:
    case Op::weak_cas:
      return fmt::format("atomic_compare_exchange_{}_explicit({}, &compared, {}, {}, {})",
                         instruction.op == Op::cas ? "strong" : "weak", place, value, order, failure);
    case Op::fence:
      return fmt::format("(atomic_thread_fence({}), 1)",
                         instruction.order == std::memory_order_relaxed ? "memory_order_acq_rel" : order);
    case Op::lock:
    case Op::unlock:
      return fmt::format("(pthread_mutex_{}(&mutex[{}]), 1)", instruction.op == Op::lock ? "lock" : "unlock",
                         instruction.variable);
    case Op::acquire:
    case Op::release:
      return fmt::format("(sem_{}(&semaphore), 1)", instruction.op == Op::acquire ? "wait" : "post");
    default:
      throw std::invalid_argument("this operation has no form in C");
  }
}

std::string jump_in_c(int target) {
  return fmt::format(fmt::runtime(target < 0 ? "return {};" : "goto at{};"), target);
}

std::string body_in_c(const Code& code) {
  std::string text = "  atomic_int* const v = shared->v;\n  int compared;\n  if (start == 1) goto at1;\n";
  for (std::size_t at = 0; at < code.size(); ++at) {
    const Instruction& instruction = code[at];
    text += fmt::format("at{}:\n  compared = {};\n  if ({}) {}\n", at, operand_in_c(instruction.compared),
                        access_in_c(instruction), jump_in_c(instruction.if_equal));
    if (instruction.asserts) text += "  assert(0);\n";
    if (instruction.patience > 0)
      text += fmt::format("  if (++my->turns == {}) {{ my->turns = 0; {} }}\n", instruction.patience,
                          jump_in_c(instruction.when_tired));
    text += "  " + jump_in_c(instruction.otherwise) + '\n';
  }
  return text;
}

std::string functions_in_c(const Script& script, std::size_t number, const std::string& body) {
  const std::string loop = script.kind == Script::lock
                               ? fmt::format(kRounds, number)
                               : fmt::format(kOperations, number, script.first_role, int(kFinished), int(kDone));
  return fmt::format(
      "static int call{0}(int me, int start, struct local* my) {{\n{1}}}\n"
      "static void* thread{0}(void* argument) {{\n  const int me = (int)(long)argument;\n{2}  return 0;\n}}\n",
      number, body, loop);
}

}  // namespace

std::string program_in_c(const Script& script, Storage storage) {
  constexpr std::array kStorages{"static struct shared own; shared = &own;", "struct shared own = {0}; shared = &own;",
                                 "shared = calloc(1, sizeof *shared);"};
  std::string text = fmt::format("#define THREADS {}\n{}", script.size(), kPrologue);
  std::string main = fmt::format("  {}\n  sem_init(&semaphore, 0, 1);\n  pthread_t threads[THREADS];\n",
                                 kStorages.at(std::size_t(storage)));
  std::vector<std::string> bodies;  // threads with the same code share a function
  for (int me = 0; me < script.size(); ++me) {
    const std::string body = body_in_c(script.threads[me]);
    const auto number = std::size_t(std::ranges::find(bodies, body) - bodies.begin());
    if (number == bodies.size()) text += functions_in_c(script, number, bodies.emplace_back(body));
    main += fmt::format("  pthread_create(&threads[{0}], 0, thread{1}, (void*){0}L);\n", me, number);
  }
  main += "  for (int i = 0; i < THREADS; ++i) pthread_join(threads[i], 0);\n  assert(plain == THREADS);\n";
  if (script.final_value >= 0) main += fmt::format("  assert(shared->v[0] == {});\n", script.final_value);
  if (storage == Storage::heap) main += "  free(shared);\n";
  return text + "int main(void) {\n" + main + "}\n";
}

}  // namespace lockcheck::tests
