#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

std::vector<NamedBound> built_in_bounds(const Settings& overrides) {
  std::vector<NamedBound> bounds{{"values", 16},
                                 {"local-states", 20'000},
                                 {"stores", 3},
                                 {"reordered-states", 500'000},
                                 {"proof-states", 2'000'000}};
  for (NamedBound& bound : bounds) {
    const auto given = overrides.find(bound.name);
    if (given == overrides.end()) continue;
    if (given->second < 1) throw InputError("bound '" + bound.name + "' must be at least 1");
    bound.limit = given->second;
  }
  return bounds;
}

void require_fitting_use(const Shape& shape, const std::string& why_not) {
  if (shape.use == specs::Use::rounds || std::ranges::count(shape.fitting_uses, shape.use) > 0) return;
  std::vector<std::string> names;
  for (const specs::Use use : shape.fitting_uses) names.emplace_back(name_of(use));
  throw InputError(fmt::format("--use {} does not fit: {}. {}", name_of(shape.use), why_not,
                               names.empty() ? "Leave out --use" : "What fits is " + listed(names)));
}

void refuse_unless_extended(Subject& subject, int thread, const Pause& pause) {
  if (subject.extend(pause)) return;
  const Origin& origin = pause.origin;
  std::string where;
  if (*origin.state != '\0') where = fmt::format(", in state '{}'", origin.state);
  if (origin.site.line != 0) where += fmt::format(" at {}:{}", origin.site.file, origin.site.line);
  throw InputError(fmt::format("thread {}{}{} {}", thread, where, where.empty() ? "" : ",", pause.message));
}

}  // namespace lockcheck::checker
