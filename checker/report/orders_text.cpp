#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/report/orders_text.hpp>
#include <lockcheck/checker/report/trace_text.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

bool is_changed(const OrderSetting& setting) { return setting.from != setting.to; }

std::string line_text(const OrderSetting& setting) {
  return setting.line == 0
             ? "no line"
             : fmt::format("{}:{}", std::filesystem::path(setting.file).filename().string(), setting.line);
}

std::string as_weaker(const OrderSetting& setting, Order order) {
  return setting.from ? fmt::format("as {}", name_of(order)) : "without it";
}

std::string reasons_of(const OrderSetting& setting, const OrderAdvice& advice) {
  if (!setting.kept_for.empty()) return fmt::format("left alone for {}", listed(setting.kept_for));
  std::vector<std::string> reasons;
  for (const auto& [order, objection] : setting.weaker) {
    const bool needs_more =
        objection.threads > advice.as_advised[0].sizing.threads && !advice.as_advised[0].starts_threads;
    reasons.push_back(!objection.property.trace
                          ? as_weaker(setting, order) + ", not decided"
                          : fmt::format("{}, {} fails{}", as_weaker(setting, order), objection.property.name,
                                        needs_more ? fmt::format(" with {} threads", objection.threads) : ""));
  }
  return fmt::format("{}", fmt::join(reasons, "; "));
}

std::string table_of(const OrderAdvice& advice, const Style& style) {
  std::vector<std::array<std::string, 5>> rows{{"line", "access", "is", "needs", "why"}};
  for (const OrderSetting& setting : advice.settings) {
    const char* const needs =
        setting.operation == "fence" && setting.to == Order::relaxed ? "none" : name_of(setting.to);
    rows.push_back({printable(line_text(setting)), printable(setting.operation),
                    setting.from ? name_of(*setting.from) : "none", is_changed(setting) ? style.strong(needs) : needs,
                    printable(reasons_of(setting, advice))});
  }
  std::array<std::size_t, 4> widths{};
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column)
      widths[column] = std::max(widths[column], width_of(row[column]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column) text += "  " + padded(row[column], widths[column]);
    text += "  " + row.back();
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return advice.settings.empty() ? "" : text;
}

std::string traces_text(const OrderAdvice& advice, const Style& style) {
  Sources sources(include_directory());
  std::string text;
  for (const OrderSetting& setting : advice.settings) {
    for (const auto& [order, objection] : setting.weaker) {
      if (!objection.property.trace) continue;
      const std::string heading = fmt::format("Counterexample to {} ({} at {}, {})", objection.property.name,
                                              setting.operation, line_text(setting), as_weaker(setting, order));
      text += trace_text(heading, *objection.property.trace, sources, style) + '\n';
    }
  }
  return text;
}

std::string answer_of(const OrderAdvice& advice, const Style& style) {
  const auto changes = std::ranges::count_if(advice.settings, is_changed);
  const char* const plural = changes == 1 ? "" : "s";
  const char* const least =
      advice.is_least() ? "" : " Some weaker orders took too long to decide; --timeout gives them more.";
  const char* const but = advice.kept_for().empty() ? "" : ", except perhaps those that were left alone";
  switch (advice.outcome) {
    case OrderAdvice::weakest:
      if (!advice.kept_for().empty())
        return style.good(style.strong("Nothing to change")) +
               fmt::format(": it is right. The orders that {} may rely on were not tried.{}",
                           printable(listed(advice.kept_for())), least);
      return style.good(style.strong("Nothing to change")) + (advice.is_least()
                                                                  ? ": it is right, and no order can be weakened alone."
                                                                  : fmt::format(": it is right.{}", least));
    case OrderAdvice::weakened:
      return style.good(style.strong("Found")) +
             fmt::format(": {} order{} can be weaker.{}", changes, plural,
                         advice.is_least() ? fmt::format(" After that, none can be weakened alone{}.", but) : least);
    case OrderAdvice::mended:
      return style.good(style.strong("Found")) +
             fmt::format(": it is broken as it stands, and {} change{} will mend it.{}", changes, plural, least);
    case OrderAdvice::broken_under_sc:
      if (needs_unfair_primitive(advice.as_written.back()))
        return style.bad("No order can help") +
               ": it is broken even under sc, but only by an unfair mutex or the like. Try --fair-primitives.";
      return style.bad("No order can help") + ": it is broken even under sc, where every access takes effect at once.";
    case OrderAdvice::beyond_orders:
      return style.bad("No order can help") +
             fmt::format(
                 ": it is broken under {} even with seq_cst and fences. Look at the accesses that are not atomic.",
                 name_of(advice.memory));
    case OrderAdvice::undecided:
      break;
  }
  return style.doubtful(style.strong("Not decided")) +
         ": a search did not finish. Try fewer threads, or allow more time and memory.";
}

std::string scope_text(const OrderAdvice& advice, const Style& style) {
  std::vector<std::string> sizes;
  std::vector<std::string> kept;
  std::vector<std::string> unchecked;
  for (const Run& run : advice.as_advised) {
    sizes.push_back(std::to_string(run.sizing.threads.value_or(0)));
    for (const PropertyResult& property : run.properties) {
      const auto is_lost = [&](const Run& other) {
        return other.find(property.name) == nullptr || other.find(property.name)->verdict == Verdict::violated;
      };
      if (std::ranges::none_of(advice.as_advised, is_lost)) add_once(kept, property.name);
    }
    for (const NamedBound& bound : run.cut_by) add_once(unchecked, fmt::format("runs past the bound '{}'", bound.name));
  }
  const Run& last = advice.as_advised.back();
  if (last.checked && !last.checked->not_called.empty()) unchecked.emplace_back("the functions that were not called");
  if (last.takes_more_threads) unchecked.emplace_back("more threads, which may need stronger orders");
  if (last.is_lock && advice.outcome != OrderAdvice::mended)
    unchecked.emplace_back("any ordering that callers expect besides that of the critical sections");
  const std::string threads =
      last.starts_threads ? "" : fmt::format(" for {} thread{}", listed(sizes), sizes.back() == "1" ? "" : "s");
  std::string text =
      fmt::format("{}{} under {}: {}.\n", style.strong(advice.is_proved() ? "Proved" : "Only within bounds"), threads,
                  name_of(advice.memory), printable(listed(kept)));
  return unchecked.empty() ? text
                           : text + fmt::format("{}: {}.\n", style.strong("Not checked"), fmt::join(unchecked, "; "));
}

std::string patch_text(const OrderAdvice& advice, const std::string& patch, const Style& style) {
  if (!patch.empty() && !advice.has_patch)
    return style.bad("No patch was written") + printable(". " + advice.patch_problem) + '\n';
  std::string text;
  for (const OrderSetting& setting : advice.settings) {
    if (!patch.empty() && is_changed(setting) && !setting.obstacle.empty())
      text += printable(fmt::format("The patch leaves out the {} at {}: {}.\n", setting.operation, line_text(setting),
                                    setting.obstacle));
  }
  const auto is_shared = [](const OrderSetting& one) {
    return one.is_indirect && one.obstacle.empty() && one.from > one.to;
  };
  if (const auto shared = std::ranges::find_if(advice.settings, is_shared); shared != advice.settings.end()) {
    text +=
        style.doubtful("Take care") + printable(fmt::format(": {} is in a macro or a wrapper. Any other code that uses "
                                                            "it gets the weaker order too, and was not checked.\n",
                                                            line_text(*shared)));
  }
  if (patch.empty()) {
    const char* const hint = advice.patches.empty() ? "" : "--patch PATH writes the changes as a diff. ";
    if (advice.settings.empty() || style.is_full) return text;
    return text + fmt::format("{}: {}--full shows the trace behind each reason.\n", style.strong("Next"), hint);
  }
  if (advice.patches.empty()) return text + printable(patch) + " is empty.\n";
  const std::filesystem::path folder = folder_for(advice.patches);
  const bool is_here = folder == std::filesystem::current_path();
  return text + style.strong("Next") +
         printable(fmt::format(
             ": The patched code was compiled and checked. To apply the patch, run{}: patch -p0 -i {}\n",
             is_here ? "" : " in " + folder.string(), is_here ? patch : std::filesystem::absolute(patch).string()));
}

}  // namespace

std::string orders_text(const OrderAdvice& advice, const Source& source, const std::string& patch, const Style& style) {
  std::string text = style.is_full ? traces_text(advice, style) : "";
  text += style.strong(printable(fmt::format("Orders for {} under {}", name_of(source), name_of(advice.memory)))) +
          '\n' + table_of(advice, style);
  if (!advice.as_written.empty() && advice.as_written[0].checked)
    text += "  checked: " + printable(advice.as_written[0].checked->text) + '\n';
  for (const std::string& note : advice.notes) text += "  " + printable(note) + '\n';
  text += '\n' + answer_of(advice, style) + '\n';
  return advice.has_orders() ? text + scope_text(advice, style) + patch_text(advice, patch, style) : text;
}

}  // namespace lockcheck::checker
