#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/report/verdict_table.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

using Column = std::vector<std::string>;

constexpr std::size_t kColumnGap = 2;

std::string painted(const PropertyResult& property, const Style& style) {
  const std::string text = verdict_text(property);
  if (property.verdict == Verdict::violated) return style.bad(text);
  return property.verdict == Verdict::holds ? style.good(text) : style.doubtful(text);
}

std::size_t widest(const Column& column) { return width_of(std::ranges::max(column, {}, width_of)); }

/// The labels come first in each block of columns.
std::string side_by_side(const Column& labels, const std::vector<Column>& columns, std::size_t width) {
  std::string text;
  for (auto column = columns.begin(); column != columns.end();) {
    Column lines = labels;
    do {
      const std::size_t start = widest(lines) + kColumnGap;
      for (std::size_t row = 0; row < lines.size(); ++row) lines[row] = padded(lines[row], start) + (*column)[row];
    } while (++column != columns.end() && widest(lines) + kColumnGap + widest(*column) <= width);
    text += fmt::format("{}{}\n", text.empty() ? "" : "\n", fmt::join(lines, "\n"));
  }
  return text;
}

bool is_worth_saying(const Note& note, const PropertyResult& property) {
  return note.topic != Note::no_section && (note.topic != Note::doorway || property.bypass);
}

std::vector<std::string> footnotes_on(const Run& run, bool is_verbose) {
  std::vector<std::string> notes;
  if (run.checked) notes.push_back("checked: " + run.checked->text);
  if (run.cost) notes.push_back(fmt::format("cost with {}: {}", size_of(run), cost_text(*run.cost)));
  for (const PropertyResult& property : run.properties) {
    for (const Note& note : property.notes) {
      if (is_verbose || is_worth_saying(note, property)) notes.push_back(property.name + ": " + note.text);
    }
  }
  for (const Note& note : run.notes) {
    if (is_verbose || note.topic != Note::speed) notes.push_back(note.text);
  }
  if (!is_verbose) return notes;
  notes.push_back(fmt::format("{}, {}: {}", size_of(run), name_of(run.memory), search_size_text(run, true)));
  return notes;
}

}  // namespace

std::vector<VerdictRow> rows_for(const Searches& searches, bool with_empty) {
  std::vector<VerdictRow> rows;
  for (const Entry* const entry : searches) {
    auto next = rows.begin();  // a row that only this run has goes where this run has it
    const auto place = [&](const VerdictRow& row) {
      const auto known = std::ranges::find(rows, row);
      next = std::next(known != rows.end() ? known : rows.insert(next, row));
    };
    for (const PropertyResult& property : entry->run.properties) {
      if (!with_empty && entry->run.properties.size() > 1 && has_topic(property.notes, Note::no_section)) continue;
      place({property.name});
      const auto differs = [&](const RoleResult& role) {
        return role.verdict != property.verdict || role.bypass != property.bypass;
      };
      if (!with_empty && std::ranges::none_of(property.roles, differs)) continue;
      for (const RoleResult& role : property.roles) place({property.name, role.name});
    }
  }
  return rows;
}

std::optional<PropertyResult> cell_for(const VerdictRow& row, const Run& run) {
  const PropertyResult* const property = run.find(row.property);
  if (property == nullptr) return std::nullopt;
  if (row.role.empty()) return PropertyResult{property->name, property->verdict, property->bypass};
  const auto role = std::ranges::find(property->roles, row.role, &RoleResult::name);
  if (role == property->roles.end()) return std::nullopt;
  return PropertyResult{role->name, role->verdict, role->bypass};
}

std::vector<std::string> footnotes_of(const Report& report, bool is_verbose) {
  std::vector<std::string> notes;
  for (const Entry& entry : report.entries) {
    for (std::string note : entry.stress ? std::vector<std::string>{} : footnotes_on(entry.run, is_verbose)) {
      if (report.is_comparison) note.insert(0, name_of(entry.source) + ": ");
      add_once(notes, note);
    }
  }
  return notes;
}

std::string verdict_table(const Report& report, const Style& style) {
  Searches searches;
  for (const Searches& group : searches_by_source(report)) searches.insert(searches.end(), group.begin(), group.end());
  const Entry& first = *searches.at(0);
  const bool sizes_differ =
      std::ranges::any_of(searches, [&](const Entry* entry) { return size_of(entry->run) != size_of(first.run); });
  const std::vector<VerdictRow> rows = rows_for(searches, style.is_verbose);

  std::vector<Column> columns;
  for (const Entry* const entry : searches) {
    Column& column = columns.emplace_back();
    if (report.is_comparison) column.push_back(style.strong(printable(name_of(entry->source))));
    if (sizes_differ) column.push_back(style.strong(printable(size_of(entry->run))));
    column.push_back(
        style.strong(std::string(name_of(entry->run.memory))) +
        style.faint(fmt::format(" ({} state{})", with_commas(entry->run.states), entry->run.states == 1 ? "" : "s")));
    for (const VerdictRow& row : rows) {
      const auto cell = cell_for(row, entry->run);
      column.push_back(cell ? painted(*cell, style) : "-");
    }
  }
  Column labels(columns[0].size() - rows.size());
  for (const VerdictRow& row : rows)
    labels.push_back(printable(row.role.empty() ? "  " + row.property : "    " + row.role));

  // What all the runs have in common stands in the corner, if it fits there.
  constexpr std::size_t kWidestCorner = 30;
  std::string common = report.is_comparison ? "" : name_of(first.source);
  if (!sizes_differ) common += (common.empty() ? "" : ", ") + size_of(first.run);
  common = style.strong(printable(common));
  std::string text = width_of(common) > kWidestCorner ? common + '\n' : "";
  if (text.empty()) labels[0] = common;
  text += side_by_side(labels, columns, style.width);
  for (const std::string& note : footnotes_of(report, style.is_verbose)) text += "  " + printable(note) + '\n';
  return text;
}

}  // namespace lockcheck::checker
