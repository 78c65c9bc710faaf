// The layouts of strings, lists, trees and shared pointers.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <list>
#include <memory>
#include <set>
#include <string>

enum { kBothAppend = 1, kExpired };

int main() {
  static std::string text = "n" + std::to_string(-12);
  run_twice([](void* argument) {
    if (argument == nullptr || lockcheck_fault() == kBothAppend) text.push_back('!');
    return argument;
  });
  assert(text == "n-12!" || lockcheck_fault() != 0);
  const std::list<int> list{2, 1};
  const std::set<int> set(list.begin(), list.end());
  assert(*set.begin() == 1 && *set.rbegin() == 2);
  auto shared = std::make_shared<int>(1);
  const std::weak_ptr<int> weak = shared;
  const int* const raw = weak.lock().get();
  if (lockcheck_fault() == kExpired) shared.reset();
  assert(!weak.expired() && *raw == 1);
}
