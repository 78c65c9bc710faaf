// System V's semaphores, between the threads of one program. A set is one gate, so that a semop is one step, which
// makes all of its operations or none.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/sem.h>

#include <algorithm>
#include <cerrno>
#include <lockcheck/checker/front/library/line.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

constexpr int kMostSemaphores = 15;
constexpr std::size_t kMostOperations = 32;
/// The rest of a removed set's word is the thread that removed it.
constexpr Value kRemoved = Value{1} << 63U;

bool is_removed(Value word) { return word >= kRemoved; }

/// How the counts of a set share a word.
struct Counts {
  int size;

  [[nodiscard]] unsigned bits() const { return unsigned(std::min(63 / size, 15)); }
  [[nodiscard]] int most() const { return (1 << bits()) - 1; }
  [[nodiscard]] int get(Value word, int index) const { return int(word >> (index * bits())) & most(); }
  [[nodiscard]] Value with(Runtime& runtime, Value word, int index, int count) const {
    if (count > most())
      runtime.break_down(fmt::format("raises a semaphore past {}, the limit in a set of {}", most(), size));
    return word ^ (Value(get(word, index) ^ count) << (index * bits()));
  }
  [[nodiscard]] std::string text(Value word) const {
    std::vector<int> counts;
    counts.reserve(size);
    for (int index = 0; index < size; ++index) counts.push_back(get(word, index));
    return is_removed(word) ? "removed" : fmt::format("[{}]", fmt::join(counts, ", "));
  }
};

std::optional<Counts> counts_of(Runtime& runtime, std::uint64_t identifier) {
  const auto& sets = runtime.process().semaphore_sets;
  return std::uint32_t(identifier) < sets.size() ? std::optional(Counts{sets[std::uint32_t(identifier)].size})
                                                 : std::nullopt;
}

Reply enter_set(Runtime& runtime, std::uint32_t identifier, Counts counts, const char* verb, bool may_block = false,
                int alternatives = 1) {
  const LocationId gate = runtime.cells().hidden(hidden_key::kFirstSemaphoreSet + identifier, [&] {
    return Location{.name = fmt::format("semaphores {}", identifier),
                    .text = [counts](Value word) { return counts.text(word); }};
  });
  return runtime.perform({.kind = Kind::update,
                          .location = gate,
                          .order = Order::acq_rel,
                          .may_block = may_block,
                          .alternatives = alternatives},
                         {verb, runtime.site()});
}

/// Linux finds the set, and then locks it. So a call that overlaps another thread's removal may fail with EIDRM.
Reply find_set(Runtime& runtime, std::uint32_t identifier, Counts counts, const char* verb) {
  const Reply reply = enter_set(runtime, identifier, counts, verb, false, 2);
  if (reply.alternative == 1 && (!is_removed(reply.value) || reply.value == kRemoved + runtime.thread()))
    runtime.refuse();
  return reply;
}

/// A set with a key exists only in the runs that have created it, so its existence is a location too.
std::uint64_t open_set(Runtime& runtime, std::uint32_t identifier, Counts counts, std::uint64_t flags) {
  const Value word = enter_set(runtime, identifier, counts, "semget").value;
  if (is_removed(word)) runtime.break_down("uses the key of a set that it has removed, which cannot be modelled");
  const LocationId gate = runtime.cells().hidden(hidden_key::kFirstMadeSet + identifier, [&] {
    return Location{.name = fmt::format("(semaphores {})", identifier), .text = {}, .is_hidden = true};
  });
  const bool exists =
      runtime.perform({.kind = Kind::update, .location = gate, .order = Order::acq_rel}, {"semget", runtime.site()})
          .value != 0;
  const bool creates = (flags & IPC_CREAT) != 0;
  runtime.wrote(exists || creates ? 1 : 0);
  runtime.remark(exists ? "finds the set" : creates ? "makes the set" : "finds no set", false);
  if (exists && creates && (flags & IPC_EXCL) != 0) return fail_with(runtime, EEXIST);
  return exists || creates ? identifier : fail_with(runtime, ENOENT);
}

std::uint64_t get_set(Runtime& runtime, const Arguments& arguments) {
  auto& sets = runtime.process().semaphore_sets;
  const int size = int(arguments[1]);
  const bool is_private = key_t(arguments[0]) == IPC_PRIVATE;
  const std::int64_t key = is_private ? -1 - (runtime.record().semaphore_sets++ * kMostThreads + runtime.thread())
                                      : std::int64_t{std::uint32_t(arguments[0])};
  if (runtime.record().semaphore_sets > kMostSemaphores)
    runtime.break_down(fmt::format("makes more than {} sets of semaphores, which is the limit", kMostSemaphores));
  const auto is_it = [&](const auto& set) { return set.key == key && (!is_private || set.size == size); };
  const auto identifier = std::uint32_t(std::ranges::find_if(sets, is_it) - sets.begin());
  if (identifier == sets.size()) {
    if (!is_private && (arguments[2] & IPC_CREAT) == 0)
      runtime.break_down("asks for a set of semaphores that it has not made, which cannot be modelled");
    if (size < 1) return fail_with(runtime, EINVAL);
    if (size > kMostSemaphores)
      runtime.break_down(fmt::format("makes a set of more than {} semaphores, which is the limit", kMostSemaphores));
    sets.push_back({key, size});
  }
  if (size > sets[identifier].size) return fail_with(runtime, EINVAL);
  return is_private ? identifier : open_set(runtime, identifier, {sets[identifier].size}, arguments[2]);
}

/// Returns the first operation that would have to wait, or null.
const sembuf* apply(Runtime& runtime, Counts counts, std::span<const sembuf> operations, Value& word) {
  for (const sembuf& operation : operations) {
    const int count = counts.get(word, operation.sem_num) + operation.sem_op;
    if (operation.sem_op == 0 ? count != 0 : count < 0) return &operation;
    word = counts.with(runtime, word, operation.sem_num, count);
  }
  return nullptr;
}

/// A file that does not exist here may well exist where the program runs, so its key comes from its name.
std::uint64_t key_for_file(Runtime& runtime, const Arguments& arguments) {
  const Line path = string_at(runtime, arguments[0]);
  const auto project = std::uint8_t(arguments[1]);
  const key_t real = ftok(path.c_str(), project);
  return real != -1 ? std::uint32_t(real)
                    : std::uint32_t{project} << 24U | (std::hash<std::string_view>{}(path.text()) & 0xFF'FFFFU) | 1U;
}

std::uint64_t operate(Runtime& runtime, const Arguments& arguments) {
  const std::optional<Counts> counts = counts_of(runtime, arguments[0]);
  if (!counts || arguments[2] == 0) return fail_with(runtime, EINVAL);
  if (arguments[2] > kMostOperations)
    runtime.break_down(fmt::format("makes more than {} operations in one semop, which is the limit", kMostOperations));
  std::array<sembuf, kMostOperations> all{};
  runtime.read(arguments[1], all.data(), arguments[2] * sizeof(sembuf));
  const auto operations = std::span(all).first(arguments[2]);
  if (std::ranges::any_of(operations, [&](const sembuf& one) { return one.sem_num >= counts->size; }))
    return fail_with(runtime, EFBIG);
  // The call first looks, and then waits if it must.
  for (const bool is_waiting : {false, true}) {
    auto [word, alternative] = is_waiting ? enter_set(runtime, std::uint32_t(arguments[0]), *counts, "semop", true,
                                                      runtime.may_be_interrupted() ? 2 : 1)
                                          : find_set(runtime, std::uint32_t(arguments[0]), *counts, "semop");
    const sembuf* const blocked = is_removed(word) ? nullptr : apply(runtime, *counts, operations, word);
    if (is_waiting && (blocked != nullptr && (blocked->sem_flg & IPC_NOWAIT) == 0) != (alternative == 1))
      runtime.refuse();
    if (is_removed(word)) return fail_with(runtime, is_waiting || alternative == 1 ? EIDRM : EINVAL);
    if (blocked == nullptr) return runtime.wrote(word), 0;
    if ((blocked->sem_flg & IPC_NOWAIT) != 0) return fail_with(runtime, EAGAIN);
    runtime.remark(is_waiting ? kIsInterrupted : "has to wait", is_waiting);
  }
  return fail_with(runtime, EINTR);
}

std::uint64_t control(Runtime& runtime, const Arguments& arguments) {
  const std::optional<Counts> counts = counts_of(runtime, arguments[0]);
  const auto [index, command] = std::pair(int(arguments[1]), int(arguments[2]));
  if (command != SETVAL && command != GETVAL && command != SETALL && command != GETALL && command != IPC_RMID)
    runtime.break_down(fmt::format("calls semctl with command {}, which cannot be modelled", command));
  if (!counts || ((command == SETVAL || command == GETVAL) && (index < 0 || index >= counts->size)))
    return fail_with(runtime, EINVAL);
  if (command == SETVAL && int(arguments[3]) < 0) return fail_with(runtime, ERANGE);
  std::array<std::uint16_t, kMostSemaphores> values{};
  const std::size_t bytes = counts->size * sizeof values[0];
  if (command == SETALL) runtime.read(arguments[3], values.data(), bytes);
  auto [word, alternative] = find_set(runtime, std::uint32_t(arguments[0]), *counts, "semctl");
  if (is_removed(word)) return fail_with(runtime, alternative == 1 ? EIDRM : EINVAL);
  for (int one = 0; one < counts->size; ++one) {
    if (command == SETALL || (command == SETVAL && one == index))
      word = counts->with(runtime, word, one, command == SETALL ? values[one] : int(arguments[3]));
    values[one] = std::uint16_t(counts->get(word, one));
  }
  runtime.wrote(command == IPC_RMID ? kRemoved + runtime.thread() : word);
  if (command == GETALL) runtime.write(arguments[3], values.data(), bytes);
  return command == GETVAL ? values[index] : 0;
}

}  // namespace

void add_system_v(StandIns& all) {
  all["semget"] = {3, get_set};
  all["semop"] = {3, operate};
  all["semctl"] = {4, control};
  all["ftok"] = {2, key_for_file};
}

}  // namespace lockcheck::checker
