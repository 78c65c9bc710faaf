// As program.hpp, for libstdc++'s string streams, dynamic_cast, and the calls that pin a thread or set its priority.
#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>

#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <string>

#define SEE(value) std::printf("%ld,", long(value))

void see_state(const std::ios& stream) {
  SEE(stream.good()), SEE(stream.eof()), SEE(stream.fail()), SEE(stream.bad());
  SEE(stream.rdstate()), SEE(bool(stream)), SEE(!stream);
}

template <class... Numbers>
void read_each(std::istream& in) {
  const auto read = [&](auto number) { in >> number, SEE(number * 2); };
  (read(Numbers()), ...);
}

void use_reading() {
  std::istringstream in("1 2.5 -3.5 -4 5 -6 7 -8 9 -10 11 a b c  word!? rest\nlast");
  read_each<bool, double, float, int, unsigned, long, unsigned long, short, unsigned short, long long,
            unsigned long long>(in);
  read_each<char, signed char, unsigned char>(in);
  char letter = 0;
  SEE((in >> std::ws).tellg()), SEE(in.peek()), SEE(in.get()), in.get(letter), SEE(letter);
  in.ignore(), in.ignore(2), SEE(in.peek()), in.ignore(99, '\n'), SEE(in.peek());
  read_each<int>(in), see_state(in);
  in.clear(), in.seekg(2), read_each<int>(in), see_state(in);
  in.setstate(std::ios::badbit), see_state(in);
}

void use_writing() {
  std::ostringstream out;
  SEE(out.fill('*')), SEE(out.widen('x'));
  out.width(4);
  out << 7;
  out.put('a').write("bcd", 2) << std::ends;
  SEE(out.tellp());
  std::printf("%s,", out.str().c_str());
  char* end = nullptr;
  SEE(std::atof(" 2.5x") * 2), SEE(std::strtod("-1e3z", &end)), SEE(*end);
}

struct Top {
  virtual ~Top() = default;
};
struct Side {
  virtual ~Side() = default;
  int mark = 4;
};
struct Bottom : Top, Side {};

void use_casts() {
  Top top;
  Bottom bottom;
  for (Top* const object : {&top, static_cast<Top*>(&bottom)}) {
    const Side* const side = dynamic_cast<Side*>(object);
    SEE(side == nullptr ? -1 : side->mark), SEE(dynamic_cast<Bottom*>(object) == &bottom);
  }
}

void use_scheduling() {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(0, &set);
  // Code that pins another thread may not also ask for an affinity, so part 1 does the one and part 2 the other.
#if PART != 1
  SEE(sched_getaffinity(0, sizeof set, &set)), SEE(CPU_COUNT(&set) > 0), SEE(sched_setaffinity(0, sizeof set, &set));
  SEE(pthread_getaffinity_np(pthread_self(), sizeof set, &set));
#endif
  const sched_param usual{};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
#if PART != 2
  SEE(pthread_attr_setaffinity_np(&attributes, sizeof set, &set));
#endif
  SEE(pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED));
  SEE(pthread_attr_setschedpolicy(&attributes, SCHED_OTHER)), SEE(pthread_attr_setschedparam(&attributes, &usual));
  SEE(pthread_setconcurrency(2)), SEE(pthread_setschedparam(pthread_self(), SCHED_OTHER, &usual));
  SEE(pthread_setschedprio(pthread_self(), 0)), SEE(sched_setparam(0, &usual));
  SEE(sched_setscheduler(0, SCHED_OTHER, &usual)), SEE(setpriority(PRIO_PROCESS, 0, 19));
  for (const int policy : {SCHED_OTHER, SCHED_FIFO})
    SEE(sched_get_priority_min(policy)), SEE(sched_get_priority_max(policy));
}

int main() {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);  // what is printed before the first step is in no trace
  use_reading(), use_writing(), use_casts(), use_scheduling();
  return 3;
}
