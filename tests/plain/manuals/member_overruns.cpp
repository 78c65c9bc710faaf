// expect -DCASE=1: says "index 2 is outside the array"
// expect -DCASE=2: says "index 2 is outside the array"
// expect -DCASE=3: says "index 2 is outside the array"
// expect -DCASE=4: says "index 2 is outside the array"
// expect -DCASE=5: says "index 2 is outside the array"
// expect -DCASE=6: says "index 2 is outside the array"
// expect -DCASE=8: says "index 3 is outside the array"
// expect -DCASE=7: assertions holds
// The element just past an array inside a struct, reached through its address. Case 7 is right: it uses the
// last elements, and points past the ends.
#include <pthread.h>

#include <array>
#include <atomic>
#include <memory>

struct Node {
  long words[7];
};

struct Table {
  std::atomic<int> flags[2];
  int words[2];
  int* end;
  std::array<int, 2> counts;
  Node nodes[2];
  pthread_mutex_t mutexes[2];
  std::unique_ptr<int[]> owners[2];
  long last[8];
} table;

int main() {
  volatile int given = CASE == 7 ? 1 : 2;
  const int index = given;
#if CASE == 1 || CASE == 7
  table.flags[index].store(1);
#endif
#if CASE == 2 || CASE == 7
  __atomic_store_n(&table.words[index], 1, __ATOMIC_SEQ_CST);
#endif
#if CASE == 3 || CASE == 7
  table.counts[index] = 1;
#endif
#if CASE == 4 || CASE == 7
  Node* const node = &table.nodes[index];
  node->words[1] = 1;
#endif
#if CASE == 5 || CASE == 7
  pthread_mutex_lock(&table.mutexes[index]);
#endif
#if CASE == 6 || CASE == 7
  int& word = table.words[index];
  word = 1;
#endif
#if CASE == 8
  auto* const owner = reinterpret_cast<long*>(&table.owners[index + 1]);
  *owner = 0;
#endif
#if CASE == 7
  table.end = &table.words[index + 1];
  int* end = &table.words[index + 1];
  end[-1] = 1;
  end[index - 2] = 1;
  *--end = 1;
  for (int& count : table.counts) count = 0;
  for (Node* one = table.nodes; one != &table.nodes[index + 1]; ++one) one->words[0] = 0;
#endif
}
