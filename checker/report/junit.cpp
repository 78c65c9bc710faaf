#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/report/junit.hpp>
#include <lockcheck/checker/report/text.hpp>

namespace lockcheck::checker {
namespace {

/// Whatever shows the file has a width of its own.
constexpr Style kUnbroken{.width = 1000};

/// What is undecided is an error, not a skip: no CI should show it green.
struct Case {
  std::string name;
  enum Status : std::uint8_t { passed, failure, error } status;
  std::string message;
  std::string body{};
  std::string file{};  ///< where to look; empty for nowhere
  int line = 0;
};

Case::Status status_of(Verdict verdict, bool require_proof) {
  if (verdict == Verdict::violated) return Case::failure;
  return verdict == Verdict::incomplete || (verdict == Verdict::holds_within_bounds && require_proof) ? Case::error
                                                                                                      : Case::passed;
}

std::vector<Case> cases_of(const Entry& entry, const Report& report, Sources& sources) {
  if (entry.stress) {
    return {{"stress", entry.stress->passed() ? Case::passed : Case::failure, entry.stress->hung ? "hung" : "violated",
             stress_text(*entry.stress, {})}};
  }
  std::vector<Case> cases;
  for (const ClaimOutcome& claim : entry.claims) {
    const bool passed = claim.status == ClaimOutcome::passed || claim.is_allowed;
    cases.push_back({claim.claim,
                     passed                                ? Case::passed
                     : claim.status == ClaimOutcome::wrong ? Case::failure
                                                           : Case::error,
                     claim.found, passed ? claim.found : claim_text(entry, claim, sources, kUnbroken),
                     report.claims_file, claim.line});
  }
  if (!report.claims_file.empty()) return cases;
  const std::string notes = fmt::format("{}", fmt::join(texts_of(entry.run.notes), "\n"));
  for (const PropertyResult& property : entry.run.properties) {
    const Case::Status status = status_of(property.verdict, report.require_proof);
    if (status == Case::failure) {
      const Trace& trace = *property.trace;
      cases.push_back({property.name, report.allow_unfair && !is_fault(property) ? Case::passed : status, trace.summary,
                       trace_text("Counterexample to " + property.name, trace, sources, kUnbroken),
                       sources.path_of(trace.fault.file), trace.fault.line});
    } else {
      cases.push_back({property.name, status, verdict_text(property), verdict_text(property) + '\n' + notes});
    }
  }
  if (report.is_replay) {
    cases[0].body = replay_answer(entry, kUnbroken) + '\n' + cases[0].body;
    if (!entry.role.empty()) cases[0].name += " for " + entry.role;
  }
  if (const auto& cost = entry.run.cost) {
    cases.push_back({"cost", status_of(cost->verdict, report.require_proof), cost_text(*cost), cost_text(*cost)});
  }
  return cases;
}

std::string counts_of(const std::vector<Case>& cases) {
  return fmt::format(R"(tests="{}" failures="{}" errors="{}")", cases.size(),
                     std::ranges::count(cases, Case::failure, &Case::status),
                     std::ranges::count(cases, Case::error, &Case::status));
}

/// A viewer merges tests of one name. So runs that would share one get their macros and flags, and else a number.
std::vector<std::string> suite_names(const Report& report) {
  std::map<std::string, std::vector<const Entry*>> by_title;
  for (const Entry& entry : report.entries) by_title[title_of(entry)].push_back(&entry);
  std::vector<std::string> names;
  std::map<std::string, int> uses;
  for (const Entry& entry : report.entries) {
    std::string name = title_of(entry);
    if (by_title[name].size() > 1) {
      for (const std::string& macro : entry.source.defines) name += " -D" + macro;
      for (const std::string& flag : entry.source.flags) name += ' ' + flag;
    }
    const int use = ++uses[name];
    names.push_back(use == 1 ? name : fmt::format("{} ({})", name, use));
  }
  return names;
}

std::string case_xml(const Case& one, const std::string& suite) {
  const std::string body = escape_markup(one.body);
  const std::string content =
      one.status == Case::passed
          ? fmt::format("<system-out>{}</system-out>", body)
          : fmt::format(R"(<{0} message="{1}">{2}</{0}>)", one.status == Case::failure ? "failure" : "error",
                        escape_markup(one.message), body);
  std::string place = one.file.empty() ? "" : fmt::format(R"( file="{}")", escape_markup(one.file));
  if (one.line != 0) place += fmt::format(R"( line="{}")", one.line);
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\"{}>{}</testcase>\n", suite, escape_markup(one.name),
                     place, content);
}

}  // namespace

std::string report_junit(const Report& report) {
  Sources sources(report.include_dir);
  std::vector<Case> all;
  std::string suites;
  const std::vector<std::string> names = suite_names(report);
  for (const Entry& entry : report.entries) {
    std::vector<Case> cases = cases_of(entry, report, sources);
    for (Case& one : cases) one.file = one.file.empty() ? entry.source.path : one.file;
    const std::string suite = escape_markup(names.at(std::size_t(&entry - report.entries.data())));
    suites += fmt::format("  <testsuite name=\"{}\" {}>\n", suite, counts_of(cases));
    for (const Case& one : cases) suites += case_xml(one, suite);
    suites += "  </testsuite>\n";
    all.insert(all.end(), cases.begin(), cases.end());
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"lockcheck\" {}>\n{}</testsuites>\n",
      counts_of(all), suites);
}

}  // namespace lockcheck::checker
