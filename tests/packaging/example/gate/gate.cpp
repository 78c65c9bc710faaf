#if __has_include(<gate.hpp>)  // which only its own build can find
#include <gate.hpp>

void Gate::lock() {
  while (shut_.exchange(true, std::memory_order_acquire)) {
  }
}

void Gate::unlock() { shut_.store(false, GATE_ORDER); }
#endif
