#include <fmt/format.h>

#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

std::string painted(Verdict verdict, const std::string& text, Palette palette) {
  if (verdict == Verdict::violated) return palette.bad(text);
  return verdict == Verdict::holds ? palette.good(text) : palette.doubtful(text);
}

std::string verdict_lines(const Run& run, Palette palette) {
  std::size_t width = std::string_view("starvation-freedom").size();
  for (const PropertyResult& property : run.properties) width = std::max(width, property.name.size());
  std::string text;
  for (const PropertyResult& property : run.properties) {
    const std::string remarks = remarks_on(property);
    text += fmt::format("  {:{}}  {}", printable(property.name), width,
                        painted(property.verdict, verdict_text(property), palette));
    if (!remarks.empty()) text += palette.faint("  (" + printable(remarks) + ")");
    text += '\n';
  }
  if (run.cost) text += fmt::format("  {:{}}  {}\n", "cost", width, cost_text(*run.cost));
  for (const std::string& note : run.notes) text += "  " + printable(note) + '\n';
  return text;
}

bool same_schedule(const Trace& left, const Trace& right) {
  return left.loop_from == right.loop_from && left.repeats == right.repeats &&
         std::ranges::equal(left.steps, right.steps, [](const auto& one, const auto& other) {
           return one.turn.thread == other.turn.thread && one.text == other.text;
         });
}

/// A stronger memory model's counterexample serves for a weaker one too, and is simpler.
const Entry* shown_before(const Entry& entry, const Report& report, const std::string& property) {
  const auto earlier = std::ranges::find_if(report.entries, [&](const Entry& other) {
    const PropertyResult* const result = other.run.find(property);
    return other.run.sizing.threads == entry.run.sizing.threads && other.run.memory < entry.run.memory &&
           result != nullptr && result->verdict == Verdict::violated;
  });
  return earlier == report.entries.end() ? nullptr : &*earlier;
}

std::string traces_text(const Entry& entry, const Report& report, Sources& sources, Palette palette) {
  // The schedule behind a bypass bound is no fault, so it is shown only to one who asks about nothing else.
  const bool shows_bypass = entry.run.properties.size() == 1;
  std::string text;
  std::vector<ShownTrace> traces = traces_of(entry);
  std::erase_if(traces, [&](const ShownTrace& shown) {
    const Entry* const earlier = shown.is_counterexample ? shown_before(entry, report, shown.property) : nullptr;
    if (earlier != nullptr)
      text += fmt::format("  {}: see the one under {}.\n", printable(shown.heading), name_of(earlier->run.memory));
    return earlier != nullptr;
  });
  for (const ShownTrace& shown : traces) {
    if (!shown.is_counterexample && shown.property != "cost" && !shows_bypass) continue;
    const auto twin =
        std::ranges::find_if(traces, [&](const auto& other) { return same_schedule(*other.trace, *shown.trace); });
    if (twin->trace != shown.trace && twin->is_counterexample && shown.is_counterexample) {
      text += fmt::format("\n{}: the same schedule as for {}.\n{}\n", palette.strong(printable(shown.heading)),
                          printable(twin->property), palette.strong(printable(shown.trace->summary)));
    } else {
      text += '\n' + trace_text(shown.heading, *shown.trace, sources, palette);
    }
  }
  return text;
}

std::string claims_text(const Entry& entry, const Report& report, Sources& sources, Palette palette) {
  std::string text;
  for (const ClaimOutcome& claim : entry.claims) {
    if (claim.status == ClaimOutcome::passed) {
      text += fmt::format("  {}     {}{}\n", palette.good("ok"), printable(claim.claim),
                          claim.found.empty() ? "" : palette.doubtful(" (" + printable(claim.found) + ")"));
    } else {
      const std::string status = claim.status == ClaimOutcome::wrong ? palette.bad("WRONG") : palette.doubtful("OPEN ");
      text += fmt::format("  {}  {}:{}: {}", status, printable(report.claims_file), claim.line,
                          claim_text(entry, claim, sources, palette));
    }
  }
  return text;
}

}  // namespace

std::string claim_text(const Entry& entry, const ClaimOutcome& claim, Sources& sources, Palette palette) {
  std::string text = printable(fmt::format("the claim is that {}, but {}\n", claim.claim, claim.found));
  if (claim.status != ClaimOutcome::wrong) return text;
  for (const ShownTrace& shown : traces_of(entry)) {
    if (shown.property == claim.property)
      text += '\n' + trace_text(shown.heading, *shown.trace, sources, palette) + '\n';
  }
  return text;
}

std::string stress_text(const StressFigures& stress, Palette palette) {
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
    text += happened ? "  " + palette.bad(line) + '\n' : "";
  };
  fault(stress.overlaps > 0,
        fmt::format("overlap: {} entries found the critical section taken", with_commas(stress.overlaps)));
  fault(stress.lost_updates > 0, fmt::format("lost updates: {}", with_commas(stress.lost_updates)));
  fault(!stress.failure.empty(), "assertion failed: " + printable(stress.failure));
  fault(stress.hung, "hung: the threads stopped making progress");
  if (!stress.passed()) return text;
  return text + "  " +
         palette.good(stress.is_lock ? "no overlap, no lost update, no hang" : "no failed assertion, no hang") + '\n';
}

std::string entry_text(const Entry& entry, const Report& report, Palette palette) {
  const std::string title = palette.strong(printable(title_of(entry)));
  const Run& run = entry.run;
  const std::string checked = run.checked ? "  checked: " + printable(run.checked->text) + '\n' : "";
  if (entry.stress) return title + ":\n" + checked + stress_text(*entry.stress, palette);
  Sources sources(report.include_dir);
  if (report.is_replay) {
    const PropertyResult& property = run.properties[0];
    if (property.trace) {
      return fmt::format("{}: {}\n\n{}", title,
                         palette.bad("the violation of " + printable(property.name) + " reproduces"),
                         trace_text("Counterexample to " + property.name, *property.trace, sources, palette));
    }
    return fmt::format("{}: {}:\n  {}\n", title,
                       palette.good("the violation of " + printable(property.name) + " does not reproduce"),
                       printable(property.notes[0]));
  }
  std::string text =
      fmt::format("{}: {} states, {} transitions", title, with_commas(run.states), with_commas(run.transitions));
  if (!run.reductions.empty()) text += palette.faint(fmt::format(" (after {})", fmt::join(run.reductions, " and ")));
  text += '\n' + checked;
  if (!report.claims_file.empty()) return text + claims_text(entry, report, sources, palette);
  return text + verdict_lines(run, palette) + traces_text(entry, report, sources, palette);
}

std::string closing_text(const Report& report, Palette palette) {
  if (report.claims_file.empty()) return "";
  std::array<int, 3> counts{};
  for (const Entry& entry : report.entries) {
    for (const ClaimOutcome& claim : entry.claims) ++counts[claim.status];
  }
  const std::string text = fmt::format("Claims: {} right, {} wrong, {} open.", counts[ClaimOutcome::passed],
                                       counts[ClaimOutcome::wrong], counts[ClaimOutcome::unproven]);
  const bool all_right = counts[ClaimOutcome::wrong] + counts[ClaimOutcome::unproven] == 0;
  return '\n' + (all_right ? palette.good(text) : palette.bad(text)) + '\n';
}

}  // namespace lockcheck::checker
