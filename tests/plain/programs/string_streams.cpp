// String streams format and parse as the real ones do, and threads that share one must lock it.
// expect --memory sc: assertions holds
// expect --memory c++: data-race-freedom holds
// expect --memory c++ -DUNLOCKED: data-race-freedom violated
// expect --memory sc -DUNLOCKED: assertions violated
#include <cassert>
#include <iomanip>
#include <iostream>
#include <memory>
#include <mutex>
#include <sstream>
#include <thread>

#ifdef __GLIBCXX__
void describe(std::ostream& out) {
  out << std::setw(4) << std::setfill('0') << std::hex << 255 << std::dec << ' ' << -7L << std::string(" and ");
  out << std::fixed << std::setprecision(2) << 2.5 << std::boolalpha << true << std::endl;
}

void format_and_parse() {
  std::ostringstream out;
  describe(out);
  describe(std::cout);
  assert(out.str() == "00ff -7 and 2.50true\n");
  std::istringstream in(out.str() + "a line that is too long for a short string,x");
  int number;
  long negative;
  double real;
  std::string word;
  assert(in >> std::hex >> number >> std::dec >> negative >> word >> real);
  assert(number == 255 && negative == -7 && word == "and" && real == 2.5 && in.peek() == 't');
  assert(std::getline(in, word) && word == "true" && std::getline(in, word, ',') && word.size() == 42);
  assert(!(in >> number) && number == 0 && !in.eof());
  in.clear();
  char letter;
  assert(in >> letter && letter == 'x' && !(in >> word) && in.eof() && word.size() == 42);
  const auto both = std::make_unique<std::stringstream>();
  *both << 12 << ' ' << 34;
  assert(*both >> number && number == 12 && both->str() == "12 34");
  both->str("");
  assert(both->str().empty());
}
using Log = std::ostringstream;
#else  // only those of libstdc++ have a model
void format_and_parse() {}
struct Log {
  void operator<<(char letter) { text += letter; }
  std::string str() const { return text; }
  std::string text;
};
#endif

int main() {
  format_and_parse();
  Log log;
  std::mutex mutex;
  const auto write = [&](char letter) {
#ifndef UNLOCKED
    const std::lock_guard guard(mutex);
#endif
    log << letter;
  };
  std::thread other(write, 'a');
  write('b');
  other.join();
  assert(log.str() == "ab" || log.str() == "ba");
}
