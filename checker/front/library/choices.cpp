#include <fmt/format.h>

#include <lockcheck/checker/front/library/choices.hpp>

namespace lockcheck::checker {
namespace {

/// A step has only so many alternatives, so a larger choice takes two.
constexpr int kChoicesInStep = 128;
constexpr int kMostChoices = kChoicesInStep * kChoicesInStep;

int choose_in_one_step(Runtime& runtime, int count, const char* verb) {
  return runtime.perform({.kind = Kind::local, .alternatives = count}, {verb, runtime.site()}).alternative;
}

}  // namespace

int choose(Runtime& runtime, int count) {
  if (count < 1 || count > kMostChoices)
    runtime.break_down(fmt::format("chooses among {} numbers, but that must be from 1 to {}", count, kMostChoices));
  const int ranges = (count + kChoicesInStep - 1) / kChoicesInStep;
  const int first = ranges == 1 ? 0 : kChoicesInStep * choose_in_one_step(runtime, ranges, "narrows a choice");
  const int chosen = first + choose_in_one_step(runtime, std::min(count - first, kChoicesInStep), "chooses");
  runtime.remark(runtime.kept(std::to_string(chosen)), false);
  return chosen;
}

StandIn assuming() {
  return {1, [](Runtime& runtime, const Arguments& arguments) {
            if (int(arguments[0]) == 0) runtime.drop_run("runs that were dropped by an assumption");
            return 0;
          }};
}

void add_choices(StandIns& all) {
  all["lockcheck_assume"] = assuming();
  all["lockcheck_choose"] = {
      1, [](Runtime& runtime, const Arguments& arguments) { return choose(runtime, int(arguments[0])); }};
}

}  // namespace lockcheck::checker
