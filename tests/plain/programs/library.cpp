// The usual library, one part for each macro. Each is right.
// expect -D PART=containers: assertions passes
// expect -D PART=containers: deadlock-freedom passes
// expect -D PART=containers: data-race-freedom passes
// expect -D PART=sharing: assertions passes
// expect -D PART=sharing: deadlock-freedom passes
// expect -D PART=sharing: data-race-freedom passes
// expect -D PART=once: assertions passes
// expect -D PART=once: deadlock-freedom passes
// expect -D PART=once: data-race-freedom passes
// expect -D PART=rendezvous: assertions passes
// expect -D PART=rendezvous: deadlock-freedom passes
// expect -D PART=rendezvous: data-race-freedom passes
// expect -D PART=futures: assertions passes
// expect -D PART=futures: deadlock-freedom passes
// expect -D PART=futures: data-race-freedom passes
// expect -D PART=exceptions: assertions passes
// expect -D PART=exceptions: deadlock-freedom passes
// expect -D PART=exceptions: data-race-freedom passes
// expect -D PART=lifetimes: assertions passes
// expect -D PART=lifetimes: deadlock-freedom passes
// expect -D PART=lifetimes: data-race-freedom passes
#include <barrier>
#include <cassert>
#include <condition_variable>
#include <functional>
#include <future>
#include <iostream>
#include <latch>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <queue>
#include <semaphore>
#include <stdexcept>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

#ifdef __cpp_lib_jthread
using JoiningThread = std::jthread;
#else  // libc++ has had it since release 20
struct JoiningThread : std::thread {
  using std::thread::thread;
  JoiningThread(JoiningThread&&) = default;
  ~JoiningThread() {
    if (joinable()) join();
  }
};
#endif

inline void containers() {
  std::map<int, int> tree;
  for (const int key : {4, 2, 6, 1, 3, 5}) tree[key] = key;
  tree.erase(4);
  tree.erase(1);
  std::string keys;
  for (const auto& entry : tree) keys += std::to_string(entry.first);
  assert(keys == "2356" && tree.rbegin()->first == 6);
  std::list<int> list{3, 1, 2};
  list.sort();
  std::unordered_map<int, int> table{{1, 2}, {3, 4}};
  assert(list.front() == 1 && table.at(3) == 4);

  std::mutex mutex;
  std::condition_variable_any filled;
  std::queue<int> queue;
  std::vector<JoiningThread> threads;
  for (int item = 1; item <= 2; ++item) {
    threads.emplace_back([&, item] {
      const std::scoped_lock guard(mutex);
      queue.push(item);
      filled.notify_one();
    });
  }
  std::unique_lock guard(mutex);
  filled.wait(guard, [&] { return queue.size() == 2; });
  std::cout << "first " << queue.front() << std::endl;
  assert(queue.front() + queue.back() == 3);
}

inline void sharing() {
  auto shared = std::make_shared<int>(5);
  std::thread one([shared] { assert(*shared == 5); });
  std::thread other([shared] { assert(*shared == 5); });
  shared.reset();
  one.join();
  other.join();
}

inline void once() {
  std::once_flag flag;
  int runs = 0;
  const auto user = [&] {
    std::call_once(flag, [&] { ++runs; });
    static const int first = runs;
    assert(first == 1);
  };
  const JoiningThread one(user), other(user);
}

inline void rendezvous() {
  int data = 0;
  std::latch ready(1);
  std::barrier both(2);
  std::binary_semaphore done(0);
  const JoiningThread other([&] {
    ready.wait();
    ++data;
    both.arrive_and_wait();
    done.release();
  });
  data = 1;
  ready.count_down();
  both.arrive_and_wait();
  assert(data == 2);
  done.acquire();
}

inline void futures() {
  std::promise<int> promise;
  std::future<int> answer = promise.get_future();
  const JoiningThread other([&] { promise.set_value(42); });
  assert(answer.get() == 42);
  auto failing = std::async(std::launch::async, []() -> int { throw std::runtime_error("no"); });
  try {
    failing.get();
    assert(false);
  } catch (const std::runtime_error& error) {
    assert(std::string(error.what()) == "no");
  }
}

struct Padding {
  long padding = 0;
};
struct Fault : Padding, std::logic_error {
  Fault() : std::logic_error(std::string("a text too long to fit in the string")) {}
};

inline void exceptions() {
  std::mutex mutex;
  int caught = 0;
  const auto user = [&] {
    try {
      try {
        const std::lock_guard guard(mutex);
        throw Fault();
      } catch (int) {
        assert(false);
      } catch (...) {
        throw;
      }
    } catch (const std::exception& error) {
      const std::lock_guard guard(mutex);
      caught += error.what()[0] == 'a' ? 1 : 0;
    }
  };
  std::thread other(user);
  user();
  other.join();
  assert(caught == 2);
}

struct Counted {
  explicit Counted(int& count) : count_(++count) {}
  ~Counted() { --count_; }
  int& count_;
};
int alive = 0;
const Counted made_before_main(alive);

inline void lifetimes() {
  for (int round = 0; round < 20; ++round) {
    std::thread([] {
      thread_local const Counted own(alive);
      assert(alive == 2);
    }).join();
  }
  assert(alive == 1);
}

int main() { PART(); }
