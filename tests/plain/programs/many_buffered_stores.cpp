// Under pso the stores may drain in any order, so the proof must come from c++, though the thread frees its task.
// expect --memory pso --max-memory 500M: assertions holds
// expect --memory pso -DWORDS=3 -DORDER=relaxed: assertions violated
#include <atomic>
#include <cassert>
#include <thread>

#ifndef WORDS
#define WORDS 28
#endif
#ifndef ORDER
#define ORDER release
#endif

std::atomic<int> words[WORDS];
std::atomic<bool> is_written;

int main() {
  std::thread writer([] {
    for (std::atomic<int>& word : words) word.store(1, std::memory_order::relaxed);
    is_written.store(true, std::memory_order::ORDER);
  });
  while (!is_written.load(std::memory_order::acquire)) std::this_thread::yield();
  for (const std::atomic<int>& word : words) assert(word.load(std::memory_order::relaxed) == 1);
  writer.join();
}
