#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/report/trace_text.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kLongestCode = 64;
constexpr std::size_t kGap = 2;
/// Past this, columns would push the source off any screen, so they overlap: a step is told by its indentation.
constexpr std::size_t kWidestColumns = 160;

std::size_t width_of(std::string_view text) {
  return std::size_t(std::ranges::count_if(text, [](char byte) { return (std::uint8_t(byte) & 0xC0U) != 0x80U; }));
}

std::string spaces_to(std::size_t column, std::size_t used) {
  std::string spaces(column > used ? column - used : 0, ' ');
  return spaces;
}

std::string base_name(const std::string& file) { return file.substr(file.rfind('/') + 1); }

std::string cell_of(const TraceStep& step) {
  return step.order.empty() ? step.text : fmt::format("{} [{}]", step.text, step.order);
}

std::string repeat_text(const Repeat& repeat) {
  const std::size_t last = repeat.from + repeat.length;
  return fmt::format(
      "{} {} times in all",
      repeat.length == 1 ? fmt::format("step {} runs", last) : fmt::format("steps {} to {} run", repeat.from + 1, last),
      with_commas(repeat.times));
}

/// The library's own steps are left out, unless something is said of them.
bool is_shown(const Trace& trace, std::size_t index) {
  const TraceStep& step = trace.steps[index];
  const auto bounds_it = [&](const Repeat& repeat) {
    return index == repeat.from || index + 1 == repeat.from + repeat.length;
  };
  return !step.is_incidental || !step.notes.empty() || index == trace.loop_from || index + 1 == trace.steps.size() ||
         std::ranges::any_of(trace.repeats, bounds_it) ||
         trace.summary.find(fmt::format("step {} ", index + 1)) != std::string::npos;
}

class Table {
 public:
  Table(const Trace& trace, Sources& sources, Palette palette) : trace_(trace), sources_(sources), palette_(palette) {
    std::vector<std::size_t> widths;
    for (const std::string& name : trace.threads) widths.push_back(width_of(name));
    for (const TraceStep& step : trace.steps) {
      if (!is_shown(trace, std::size_t(&step - trace.steps.data()))) continue;
      if (step.place.line != 0) files_.insert(step.place.file);
      state_width_ = std::max(state_width_, width_of(step.place.state));
      const std::string milestone = milestone_of(step);
      const std::size_t width = width_of(cell_of(step)) + (milestone.empty() ? 0 : milestone.size() + kGap);
      widths[step.turn.thread] = std::max(widths[step.turn.thread], width);
    }
    std::size_t total = 0;
    for (const std::size_t width : widths) total += width + kGap;
    for (std::size_t thread = 0, start = 0; thread < widths.size(); ++thread) {
      starts_.push_back(start);
      end_ = std::max(end_, start + widths[thread] + kGap);
      start += (total > kWidestColumns ? width_of(trace.threads[thread]) + kGap : widths[thread]) + kGap;
    }
    for (const TraceStep& step : trace.steps) line_width_ = std::max(line_width_, width_of(line_of(step)));
  }

  [[nodiscard]] std::string only_file() const { return files_.size() == 1 ? base_name(*files_.begin()) : ""; }

  [[nodiscard]] std::string header() const {
    std::string text;
    for (std::size_t thread = 0; thread < starts_.size(); ++thread) {
      text += spaces_to(starts_[thread], width_of(text)) + trace_.threads[thread];
    }
    if (!files_.empty()) text += spaces_to(end_, width_of(text)) + state_column("state") + "line";
    return palette_.strong("  step  " + text) + '\n';
  }

  std::string row(std::size_t index) {
    const TraceStep& step = trace_.steps[index];
    const bool in_loop = trace_.loop_from && index >= *trace_.loop_from;
    const std::string margin = in_loop ? palette_.doubtful("|") : " ";
    const std::string indent(starts_[step.turn.thread], ' ');
    const std::string milestone = milestone_of(step);
    std::string text = indent + cell_of(step) + (milestone.empty() ? "" : "  ");
    const std::size_t used = width_of(text) + milestone.size();
    text = printable(text) + palette_.strong(milestone);
    if (step.place.line != 0) {
      std::string code = sources_.code_at(step.place.file, step.place.line);
      if (code.size() > kLongestCode) code = printable(code.substr(0, kLongestCode - 3)) + "...";
      const std::string line = line_of(step);
      const std::string gap = code.empty() ? "" : spaces_to(line_width_ + kGap, width_of(line));
      text += spaces_to(end_, used) + palette_.faint(printable(state_column(step.place.state) + line + gap + code));
    }
    std::string rows = index == trace_.loop_from ? palette_.doubtful("+-- repeats for ever") + '\n' : "";
    rows += fmt::format("{}{:5}  {}\n", margin, index + 1, text);
    for (const std::string& note : step.notes) {
      rows += fmt::format("{}       {}  {}\n", margin, indent, palette_.faint("^ " + printable(note)));
    }
    for (const Repeat& repeat : trace_.repeats) {
      if (index + 1 == repeat.from + repeat.length)
        rows += fmt::format("{}  ...  {}\n", margin, palette_.doubtful(repeat_text(repeat)));
    }
    return rows;
  }

 private:
  [[nodiscard]] std::string line_of(const TraceStep& step) const {
    if (step.place.line == 0) return "";
    return (files_.size() == 1 ? "" : base_name(step.place.file) + ":") + std::to_string(step.place.line);
  }

  /// Plain C++ has no states.
  [[nodiscard]] std::string state_column(const std::string& state) const {
    return state_width_ == 0 ? "" : state + spaces_to(std::max<std::size_t>(state_width_, 5) + kGap, width_of(state));
  }

  const Trace& trace_;
  Sources& sources_;
  Palette palette_;
  std::set<std::string> files_;
  std::vector<std::size_t> starts_;
  std::size_t end_ = 0;
  std::size_t state_width_ = 0;
  std::size_t line_width_ = 4;
};

}  // namespace

std::string milestone_of(const TraceStep& step) {
  if (step.events.has(Event::entered)) return step.events.has(Event::shared) ? "ENTERS (shared)" : "ENTERS";
  if (step.events.has(Event::gave_up)) return "gives up";
  if (step.events.has(Event::released)) return "unlocked";
  if (!step.events.has(Event::succeeded)) return "";
  return step.arrivals.back().phase == Phase::finished ? "finished" : "done";
}

std::string trace_text(const std::string& heading, const Trace& trace, Sources& sources, Palette palette) {
  Table table(trace, sources, palette);
  const std::string file = table.only_file();
  std::string text =
      palette.strong(printable(file.empty() ? heading : fmt::format("{}, in {}", heading, file))) + ":\n";
  if (!trace.steps.empty()) text += table.header();
  for (std::size_t index = 0; index < trace.steps.size(); ++index)
    text += is_shown(trace, index) ? table.row(index) : "";
  if (trace.loop_from) text += palette.doubtful(fmt::format("+-- back to step {}", *trace.loop_from + 1)) + '\n';
  for (const std::string& detail : trace.details) text += printable(detail) + '\n';
  return text + palette.strong(printable(trace.summary)) + '\n';
}

}  // namespace lockcheck::checker
