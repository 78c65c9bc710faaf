#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/report/folding.hpp>
#include <lockcheck/checker/report/trace_text.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kGap = 2;
/// For the mark of the loop, and the step's number.
constexpr std::size_t kMargin = 8;
/// Columns that overlap must start this far apart, and be this few, or the eye loses them.
constexpr std::size_t kLeastStride = 12;
constexpr std::size_t kMostColumns = 4;
/// A note moves left of its thread's column only to get this much room.
constexpr std::size_t kLeastNoteWidth = 45;

std::string repeat_text(const Repeat& repeat) {
  const std::size_t last = repeat.from + repeat.length;
  return fmt::format(
      "{} {} times in all",
      repeat.length == 1 ? fmt::format("step {} runs", last) : fmt::format("steps {} to {} run", repeat.from + 1, last),
      with_commas(repeat.times));
}

std::string fold_text(const Trace& trace, std::size_t first, std::size_t end) {
  constexpr std::size_t kMostValues = 4;
  std::map<std::string, std::string> left;
  for (std::size_t index = first; index < end; ++index) {
    for (const Binding& change : trace.steps[index].changes) {
      if (!trace.steps[index].is_incidental) left[change.name] = change.value;
    }
  }
  std::vector<std::string> values;
  values.reserve(left.size());
  for (const auto& [name, value] : left) values.push_back(fmt::format("{} = {}", name, value));
  return fmt::format("steps {} to {} are folded (see --full){}", first + 1, end,
                     values.empty() || values.size() > kMostValues ? "" : "; then " + printable(listed(values)));
}

class Table {
 public:
  Table(const Trace& trace, Sources& sources, const Style& style)
      : trace_(trace),
        style_(style),
        visibility_(style.is_full ? std::vector(trace.steps.size(), Visibility::shown) : visibility_of(trace)),
        widths_(trace.threads.size()) {
    if (style.folds_lead_in) fold_lead_in(trace, visibility_);
    for (std::size_t index = 0; index < trace.steps.size(); ++index) {
      if (visibility_[index] != Visibility::shown) continue;
      const TraceStep& step = trace.steps[index];
      widths_[step.turn.thread] = std::max(widths_[step.turn.thread], width_of(cell_of(step)));
      state_width_ = std::max(state_width_, width_of(step.place.state));
      if (step.place.line == 0) continue;
      files_.insert(step.place.file);
      code_[{step.place.file, step.place.line}] = sources.code_at(step.place.file, step.place.line);
    }
    for (const auto& [line, code] : code_) {
      line_width_ = std::max(line_width_, width_of(label_of(line)));
      code_width_ = std::max(code_width_, width_of(code));
    }
    if (state_width_ > 0) state_width_ = std::max(state_width_, width_of("state")) + kGap;
    lay_out();
  }

  [[nodiscard]] std::string only_file() const {
    return files_.size() == 1 ? printable(base_name(*files_.begin())) : "";
  }

  [[nodiscard]] std::string text() const {
    std::string text = trace_.steps.empty() ? "" : header();
    for (std::size_t index = 0; index < trace_.steps.size(); ++index) {
      if (visibility_[index] == Visibility::shown) text += rows_of(index);
      if (visibility_[index] != Visibility::folded) continue;
      const std::size_t first = index;
      while (visibility_[index + 1] == Visibility::folded) ++index;  // the last step is always shown
      text += aside(index, style_.faint(fold_text(trace_, first, index + 1)));
    }
    for (const auto& [line, code] : has_code_beside_ ? Code{} : code_) {
      const std::string label = (files_.size() == 1 ? "line " : "") + label_of(line) + ':';
      if (!code.empty())
        text += "  " +
                style_.faint(padded(label, width_of(label) - width_of(label_of(line)) + line_width_ + kGap) + code) +
                '\n';
    }
    return text;
  }

 private:
  using Line = std::pair<std::string, int>;
  using Code = std::map<Line, std::string>;

  [[nodiscard]] std::string name_of(std::size_t thread) const { return printable(trace_.threads[thread]); }

  [[nodiscard]] std::string cell_of(const TraceStep& step) const {
    const std::string milestone = milestone_of(step);
    return printable(step.text) + (step.order.empty() ? "" : " [" + step.order + "]") +
           (milestone.empty() ? "" : "  " + style_.strong(milestone));
  }

  [[nodiscard]] std::string label_of(const Line& line) const {
    return (files_.size() == 1 ? "" : printable(base_name(line.first)) + ":") + std::to_string(line.second);
  }

  /// Each column starts where the last one ends, or `stride` after its start if that is sooner.
  void set_columns(std::size_t stride) {
    starts_.clear();
    end_ = 0;
    for (std::size_t thread = 0, start = 0; thread < widths_.size(); ++thread) {
      const std::size_t name = width_of(name_of(thread));
      starts_.push_back(start);
      end_ = std::max(end_, start + std::max(name, widths_[thread]) + kGap);
      start += std::max(name, std::min(stride, widths_[thread])) + kGap;
    }
  }

  void set_one_column() {
    std::size_t names = width_of("thread");
    for (std::size_t thread = 0; thread < widths_.size(); ++thread) names = std::max(names, width_of(name_of(thread)));
    starts_.assign(widths_.size(), names + kGap);
    end_ = names + std::ranges::max(widths_) + 2 * kGap;
    is_one_column_ = true;
  }

  void lay_out() {
    const std::size_t lines = code_.empty() ? 0 : std::max(line_width_, width_of("line"));
    const auto fits = [&](std::size_t more) { return kMargin + end_ + lines + more <= style_.width; };
    std::size_t stride = std::ranges::max(widths_);
    for (set_columns(stride); !fits(0) && stride > kLeastStride;) set_columns(--stride);
    if (!fits(0) || widths_.size() > kMostColumns) set_one_column();
    if (!fits(0)) end_ = style_.width - std::min(style_.width, kMargin + lines);
    has_code_beside_ = fits(kGap + code_width_);
    if (!fits(state_width_ + (has_code_beside_ ? kGap + code_width_ : 0))) state_width_ = 0;
  }

  [[nodiscard]] std::string header() const {
    std::string text = is_one_column_ ? "thread" : "";
    for (std::size_t thread = 0; !is_one_column_ && thread < starts_.size(); ++thread)
      text = padded(text, starts_[thread]) + name_of(thread);
    if (!code_.empty()) text = padded(text, end_) + (state_width_ == 0 ? "" : padded("state", state_width_)) + "line";
    return style_.strong("  step  " + text) + '\n';
  }

  [[nodiscard]] std::string loop_mark(std::size_t index) const {
    return trace_.loop_from && index >= *trace_.loop_from ? style_.doubtful("|") : " ";
  }

  [[nodiscard]] std::string aside(std::size_t index, const std::string& text) const {
    return fmt::format("{}  ...  {}\n", loop_mark(index), text);
  }

  [[nodiscard]] std::string rows_of(std::size_t index) const {
    const TraceStep& step = trace_.steps[index];
    const std::size_t start = starts_[step.turn.thread];
    std::string rows = index == trace_.loop_from ? style_.doubtful("+-- repeats for ever") + '\n' : "";
    std::string text = fmt::format("{}{:5}  {}{}", loop_mark(index), index + 1,
                                   padded(is_one_column_ ? name_of(step.turn.thread) : "", start), cell_of(step));
    if (width_of(text) + kGap > kMargin + end_ && 2 * end_ > style_.width) {
      text = fitted(text, kMargin + end_ - kGap);
      rows += text.substr(0, text.rfind('\n') + 1);
      text.erase(0, text.rfind('\n') + 1);
    }
    if (const Line line{step.place.file, step.place.line}; line.second != 0) {
      std::string place = (state_width_ == 0 ? "" : padded(printable(step.place.state), state_width_)) + label_of(line);
      if (has_code_beside_ && !code_.at(line).empty())
        place = padded(place, state_width_ + std::max(line_width_, width_of("line")) + kGap) + code_.at(line);
      text = padded(text + "  ", kMargin + end_) + style_.faint(place);
    }
    rows += text + '\n';
    for (const std::string& note : step.notes) {
      const std::string remark = "^ " + printable(note);
      const std::size_t room = style_.width - std::min({style_.width, width_of(remark), kLeastNoteWidth});
      const std::size_t column = std::clamp(room, kMargin + kGap, kMargin + start + kGap);
      rows += padded(loop_mark(index), column) + style_.faint(remark) + '\n';
    }
    for (const Repeat& repeat : trace_.repeats) {
      if (index + 1 == repeat.from + repeat.length) rows += aside(index, style_.doubtful(repeat_text(repeat)));
    }
    return rows;
  }

  const Trace& trace_;
  const Style& style_;
  std::vector<Visibility> visibility_;
  std::vector<std::size_t> widths_;  ///< of each thread's widest step
  std::set<std::string> files_;
  Code code_;
  std::size_t state_width_ = 0;
  std::size_t line_width_ = 0;
  std::size_t code_width_ = 0;

  std::vector<std::size_t> starts_;  ///< of the threads' columns, after the margin
  std::size_t end_ = 0;
  bool is_one_column_ = false;
  bool has_code_beside_ = false;
};

}  // namespace

std::string milestone_of(const TraceStep& step) {
  if (step.events.has(Event::entered)) return step.events.has(Event::shared) ? "ENTERS (shared)" : "ENTERS";
  if (step.events.has(Event::gave_up)) return "gives up";
  if (step.events.has(Event::released)) return "unlocked";
  if (!step.events.has(Event::succeeded)) return "";
  return step.arrivals.back().phase == Phase::finished ? "finished" : "done";
}

std::string trace_text(const std::string& heading, const Trace& trace, Sources& sources, const Style& style) {
  const Table table(trace, sources, style);
  const std::string file = table.only_file();
  const bool names_file = !file.empty() && heading.find(file) == std::string::npos;
  std::string text = style.strong(printable(heading) + (names_file ? ", in " + file : "")) + ":\n" + table.text();
  for (const std::string& detail : trace.details) text += printable(detail) + '\n';
  return fitted(text + style.strong(printable(trace.summary)) + '\n', style.width);
}

}  // namespace lockcheck::checker
