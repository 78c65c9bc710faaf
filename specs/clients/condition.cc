// Waiters wait for a token under a mutex, and main hands the tokens out. A lost wake-up is a hang.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <condition_variable>
#include <mutex>
#include <thread>

constexpr int kThreads = 2;
std::condition_variable has_token;
std::mutex guard;
int tokens = 0;

void work() {
  std::unique_lock<std::mutex> held(guard);
  while (tokens == 0) has_token.wait(held);
  --tokens;
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  for (int given = 0; given < kThreads; ++given) {
    guard.lock();
    ++tokens;
    guard.unlock();
    has_token.notify_one();
  }
  for (std::thread& thread : threads) thread.join();
}
