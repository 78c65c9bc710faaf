#include <fmt/format.h>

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

void refuse_unless_extended(Subject& subject, int thread, const Pause& pause) {
  if (subject.extend(pause)) return;
  const Origin& origin = pause.origin;
  std::string where;
  if (*origin.state != '\0') where = fmt::format(", in state '{}'", origin.state);
  if (origin.site.line != 0) where += fmt::format(" at {}:{}", origin.site.file, origin.site.line);
  throw InputError(fmt::format("thread {}{}{} {}", thread, where, where.empty() ? "" : ",", pause.message));
}

}  // namespace lockcheck::checker
