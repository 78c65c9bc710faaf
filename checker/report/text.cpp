#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/report/conclusion.hpp>
#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/checker/report/verdict_table.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

/// A counterexample with fewer threads, or under a stronger memory model, serves for the later runs too, and is
/// simpler.
bool was_told(const Entry& entry, const PropertyResult& property, const Report& report) {
  return std::ranges::any_of(report.entries, [&](const Entry& earlier) {
    const PropertyResult* const result = earlier.source == entry.source ? earlier.run.find(property.name) : nullptr;
    if (result == nullptr || result->verdict != Verdict::violated) return false;
    return property.name != specs::kAssertions.name || result->trace->fault.line == property.trace->fault.line;
  });
}

/// Sections that overlap also race.
bool follows_from_overlap(const PropertyResult& property, const Run& run) {
  const PropertyResult* const exclusion = run.find(specs::kMutualExclusion.name);
  return property.name == specs::kDataRaceFreedom.name && exclusion != nullptr && is_fault(*exclusion) &&
         property.trace->is_of_sections;
}

std::string shown_text(const Entry& entry, const ShownTrace& shown, Sources& sources, const Style& style) {
  return trace_text(fmt::format("{} ({})", shown.heading, title_of(entry)), *shown.trace, sources, style) + '\n';
}

std::string faults_text(const Entry& entry, const Report& report, Sources& sources, const Style& style) {
  const Run& run = entry.run;
  std::string text;
  const Trace* last = nullptr;
  for (const ShownTrace& shown : traces_of(entry)) {
    const PropertyResult* const property = run.find(shown.property);
    // The schedule behind a bypass bound is no fault, so it is shown only to one who asks about nothing else.
    const bool is_wanted = !shown.is_counterexample ? property == nullptr || run.properties.size() == 1
                                                    : is_fault(*property) && !was_told(entry, *property, report) &&
                                                          !follows_from_overlap(*property, run);
    if (!is_wanted && !style.is_full) continue;
    if (!style.is_full && last != nullptr && shown.is_counterexample && same_schedule(*last, *shown.trace)) {
      text.insert(text.size() - 1, style.strong(printable(shown.trace->summary)) + '\n');
    } else {
      text += shown_text(entry, shown, sources, style);
    }
    last = shown.trace;
  }
  return text;
}

/// One trace, and only for what has no worse fault. So it has to wait until all runs have ended.
std::string unfairness_text(const Searches& searches, Sources& sources, Style style) {
  style.folds_lead_in = searches[0]->run.unasked.empty();  // one who asks about it wants all
  const auto is_faulty = [](const Entry* entry) { return has_fault(entry->run); };
  if (std::ranges::any_of(searches, is_faulty)) return "";
  for (const Entry* const entry : searches) {
    for (const ShownTrace& shown : traces_of(*entry)) {
      if (shown.is_counterexample) return shown_text(*entry, shown, sources, style);
    }
  }
  return "";
}

std::string statement_text(const Statement& statement, const Style& style) {
  const std::string lead = printable(statement.lead);
  return (statement.tone == Statement::bad        ? style.bad(lead)
          : statement.tone == Statement::doubtful ? style.doubtful(style.strong(lead))
          : statement.tone == Statement::good     ? style.good(style.strong(lead))
                                                  : style.strong(lead)) +
         printable(statement.rest) + '\n';
}

std::string replayed_name(const Entry& entry) {
  return entry.run.properties[0].name + (entry.role.empty() ? "" : " for " + entry.role);
}

std::string replay_text(const Entry& entry, Sources& sources, const Style& style) {
  const PropertyResult& property = entry.run.properties[0];
  if (property.verdict != Verdict::violated) return replay_answer(entry, style);
  return replay_answer(entry, style) + '\n' +
         trace_text("Counterexample to " + replayed_name(entry), *property.trace, sources, style);
}

std::string tally_text(const Report& report, const Style& style) {
  std::array<int, 3> counts{};
  int allowed = 0;
  for (const Entry& entry : report.entries) {
    for (const ClaimOutcome& claim : entry.claims) ++(claim.is_allowed ? allowed : counts[claim.status]);
  }
  const std::string text =
      fmt::format("Claims: {} right, {} wrong, {} open{}.", counts[ClaimOutcome::passed], counts[ClaimOutcome::wrong],
                  counts[ClaimOutcome::unproven], allowed == 0 ? "" : fmt::format(", {} unfair but allowed", allowed));
  const bool all_right = counts[ClaimOutcome::wrong] + counts[ClaimOutcome::unproven] == 0;
  return '\n' + (all_right ? style.good(text) : style.bad(text)) + '\n';
}

std::string claims_text(const Entry& entry, const Report& report, Sources& sources, const Style& style) {
  std::string text;
  for (const ClaimOutcome& claim : entry.claims) {
    if (claim.is_allowed) {
      text += fmt::format("  {}  the claim that {} is wrong, which is allowed\n", style.doubtful("unfair"),
                          printable(claim.claim));
    } else if (claim.status == ClaimOutcome::passed) {
      text += fmt::format("  {}     {}{}\n", style.good("ok"), printable(claim.claim),
                          claim.found.empty() ? "" : style.doubtful(" (" + printable(claim.found) + ")"));
    } else {
      const std::string status = claim.status == ClaimOutcome::wrong ? style.bad("WRONG") : style.doubtful("OPEN ");
      text += fmt::format("  {}  {}:{}: {}", status, printable(report.claims_file), claim.line,
                          claim_text(entry, claim, sources, style));
    }
  }
  for (const Note& note : entry.run.notes) text += note.topic == Note::checkpoint ? "  " + note.text + '\n' : "";
  return text;
}

}  // namespace

std::string claim_text(const Entry& entry, const ClaimOutcome& claim, Sources& sources, const Style& style) {
  std::string text = printable(fmt::format("the claim is that {}, but {}\n", claim.claim, claim.found));
  if (claim.status != ClaimOutcome::wrong) return text;
  std::vector<ShownTrace> traces = traces_of(entry);
  std::erase_if(traces, [&](const ShownTrace& shown) { return shown.property != claim.property; });
  const std::string role = std::ranges::count(traces, claim.role, &ShownTrace::role) > 0 ? claim.role : "";
  for (const ShownTrace& shown : traces) {
    if (shown.role == role) text += '\n' + trace_text(shown.heading, *shown.trace, sources, style) + '\n';
  }
  return text;
}

std::string replay_answer(const Entry& entry, const Style& style) {
  const PropertyResult& property = entry.run.properties[0];
  const std::string violation = "the violation of " + printable(replayed_name(entry));
  std::string text = style.strong(printable(title_of(entry))) + ": ";
  if (entry.departure.empty()) return text + style.bad(violation + " reproduces") + '\n';
  text += property.verdict == Verdict::violated     ? style.bad(violation + " is still there, by another schedule")
          : property.verdict == Verdict::incomplete ? style.doubtful(violation + " was not decided")
                                                    : style.good(violation + " does not reproduce");
  text += ":\n";
  for (const Note& note : property.notes) text += "  " + printable(note.text) + '\n';
  return text;
}

std::string stress_text(const StressFigures& stress, const Style& style) {
  const std::uint64_t total = stress.acquisitions();
  std::vector<std::string> shares;
  for (const std::uint64_t count : stress.by_thread) {
    shares.push_back(fmt::format("{:.1f}%", total == 0 ? 0.0 : 100.0 * double(count) / double(total)));
  }
  std::string text = fmt::format("  {} {} in {:.2f} s on {} core{}: {} a second\n  each thread's share: {}\n",
                                 with_commas(total), stress.is_lock ? "acquisitions" : "operations", stress.seconds,
                                 stress.cores, stress.cores == 1 ? "" : "s",
                                 with_commas(std::uint64_t(double(total) / stress.seconds)), fmt::join(shares, " "));
  if (stress.counts_runs)
    text = fmt::format("  {} runs or marks passed in {:.2f} s on {} core{}\n", with_commas(total), stress.seconds,
                       stress.cores, stress.cores == 1 ? "" : "s");
  const auto fault = [&](bool happened, const std::string& line) {
    text += happened ? "  " + style.bad(line) + '\n' : "";
  };
  fault(stress.overlaps > 0,
        fmt::format("overlap: {} entries found the critical section taken", with_commas(stress.overlaps)));
  fault(stress.lost_updates > 0, fmt::format("lost updates: {}", with_commas(stress.lost_updates)));
  fault(!stress.failure.empty(), "assertion failed: " + printable(stress.failure));
  fault(stress.hung, "hung: the threads stopped making progress");
  if (!stress.passed()) return text;
  return text + "  " +
         style.good(stress.is_lock ? "no overlap, no lost update, no hang" : "no failed assertion, no hang") + '\n';
}

std::string entry_text(const Entry& entry, const Report& report, const Style& style) {
  const std::string title = style.strong(printable(title_of(entry)));
  const Run& run = entry.run;
  const std::string checked = run.checked ? "  checked: " + printable(run.checked->text) + '\n' : "";
  if (entry.stress) return title + ":\n" + checked + stress_text(*entry.stress, style) + '\n';
  Sources sources(report.include_dir);
  if (report.is_replay) return replay_text(entry, sources, style) + '\n';
  if (report.claims_file.empty()) return faults_text(entry, report, sources, style);
  Style own = style;
  own.is_full = style.is_full || entry.is_full;
  return fmt::format("{}: {}\n{}{}", title, search_size_text(run, style.is_verbose), checked,
                     claims_text(entry, report, sources, own));
}

std::string closing_text(const Report& report, const Style& style) {
  if (!report.claims_file.empty()) return tally_text(report, style);
  const std::vector<Searches> groups = searches_by_source(report);
  if (report.is_replay || groups.empty()) return "";
  Sources sources(report.include_dir);
  const bool is_asked_about = !groups[0][0]->run.unasked.empty();
  const bool shows_unfairness = !style.is_full && !report.is_comparison && (!report.allow_unfair || is_asked_about);
  std::string text = shows_unfairness ? unfairness_text(groups[0], sources, style) : "";
  text += verdict_table(report, style) + '\n';
  for (const Statement& statement : conclusion_of(report)) text += statement_text(statement, style);
  return text;
}

}  // namespace lockcheck::checker
