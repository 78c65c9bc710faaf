// expect -DCASE=1: says "value is used after its scope has ended"
// expect -DCASE=2: says "a stack frame that has ended"
// expect -DCASE=3: says "is used after its destructor has run"
// expect -DCASE=4: says "is used after its destructor has run"
// expect -DCASE=5: says "came from new[], and is freed with delete"
// expect -DCASE=6: says "came from malloc, and is freed with delete"
// expect -DCASE=7: says "or its thread has ended"
// expect -DCASE=8 --memory sc: assertions passes
// Uses of objects that have ended. The last case is right: it ends scopes in every way, and reuses storage.
#include <atomic>
#include <cassert>
#include <cstdlib>
#include <optional>
#include <thread>

struct Account {
  int balance = 1;
  ~Account() { balance = 0; }
};

struct Joiner {
  std::thread thread;
  ~Joiner() { thread.join(); }
};

std::optional<Account> account;
thread_local int own = 1;
std::atomic<int*> published;

int main() {
#if CASE == 1
  int* pointer = nullptr;
  {
    int value = 1;
    pointer = &value;
  }
  *pointer = 2;
#elif CASE == 2
  std::thread reader;
  {
    std::atomic<int> value{1};
    reader = std::thread([&] { value.load(); });
  }
  reader.join();
#elif CASE == 3
  Account* const pointer = &account.emplace();
  std::thread reader([&] { assert(pointer->balance >= 0); });
  account.reset();
  reader.join();
#elif CASE == 4
  auto* const pointer = new (std::malloc(sizeof(Account))) Account;
  pointer->~Account();
  return pointer->balance;
#elif CASE == 5
  int* volatile numbers = new int[2];
  delete numbers;
#elif CASE == 6
  int* volatile number = static_cast<int*>(std::malloc(sizeof(int)));
  delete number;
#elif CASE == 7
  std::thread([] { published = &own; }).join();
  return *published - 1;
#else
  for (int round = 0; round < 3; ++round) {
    try {
      std::atomic<int> count{0};
      Account local;
      const Joiner joiner{std::thread([&] { count += local.balance; })};
      if (round == 0) throw 1;
      if (round == 1) continue;
      break;
    } catch (int) {
      account.emplace();
    }
  }
  account.reset();
  return account.emplace().balance - 1;
#endif
}
