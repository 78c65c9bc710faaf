// Two threads insert into one std::map. Without -DFIXED they take no lock.
// expect --memory c++ --bound proof-states=100000: data-race-freedom violated
// expect --memory c++ -DFIXED: data-race-freedom holds
// expect --memory c++ -DFIXED: assertions holds
#include <cassert>
#include <map>
#include <mutex>
#include <thread>

std::map<int, int> table;
std::mutex mutex;

void fill(int first) {
  for (int key = first; key < first + 3; ++key) {
#ifdef FIXED
    std::lock_guard<std::mutex> guard(mutex);
#endif
    table[key] = key;
  }
}

int main() {
  std::thread one(fill, 0), other(fill, 10);
  one.join();
  other.join();
  assert(table.size() == 6);
}
