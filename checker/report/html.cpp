#include <fmt/format.h>

#include <lockcheck/checker/report/conclusion.hpp>
#include <lockcheck/checker/report/html.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/checker/report/verdict_table.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::array kVerdictStyles{"good", "doubt", "doubt", "bad"};

/// The page numbers the traces in the order of the report, from 1.
std::string linked(const Report& report, const Entry& entry, const std::string& property, const std::string& text) {
  std::size_t number = 0;
  for (const Entry& other : report.entries) {
    if (&other != &entry) {
      number += traces_of(other).size();
      continue;
    }
    const std::vector<ShownTrace> traces = traces_of(entry);
    const auto found = std::ranges::find(traces, property, &ShownTrace::property);
    if (found == traces.end()) break;
    return fmt::format(R"(<a href="#trace-{}">{}</a>)", number + std::size_t(found - traces.begin()) + 1,
                       escape_markup(text));
  }
  return escape_markup(text);
}

std::string verdicts_html(const Report& report, const Searches& searches) {
  std::string html = fmt::format("<section><table>\n<tr><th>{}</th>", escape_markup(name_of(searches[0]->source)));
  for (const Entry* const entry : searches) {
    html += fmt::format(R"(<th>{}, {} <span class="faint">({} states)</span></th>)", escape_markup(size_of(entry->run)),
                        name_of(entry->run.memory), with_commas(entry->run.states));
  }
  for (const VerdictRow& row : rows_for(searches, false)) {
    html += fmt::format("</tr>\n<tr><td>{}</td>",
                        row.role.empty() ? escape_markup(row.property) : "&emsp;" + escape_markup(row.role));
    for (const Entry* const entry : searches) {
      const auto cell = cell_for(row, entry->run);
      html += !cell ? "<td></td>"
                    : fmt::format(R"(<td class="{}">{}</td>)", kVerdictStyles[std::size_t(cell->verdict)],
                                  linked(report, *entry, row.role.empty() ? row.property : "", verdict_text(*cell)));
    }
  }
  return html + "</tr>\n</table></section>\n";
}

std::string claims_html(const Report& report, const Entry& entry) {
  static constexpr std::array kClaimStyles{"good", "doubt", "bad"};
  std::string rows;
  for (const ClaimOutcome& claim : entry.claims) {
    const std::string status = claim.is_allowed ? "wrong, but allowed" : kClaimStatusNames[claim.status];
    rows += fmt::format(R"(<tr><td>claim: {}</td><td class="{}">{}</td><td class="faint">{}</td></tr>)",
                        escape_markup(claim.claim), kClaimStyles[claim.status],
                        entry.run.properties.empty() ? status : linked(report, entry, claim.property, status),
                        escape_markup(claim.found));
  }
  return fmt::format("<section><h2>{}</h2><table>{}</table></section>\n", escape_markup(title_of(entry)), rows);
}

std::string statement_html(const Statement& statement) {
  static constexpr std::array kTones{"", "good", "doubt", "bad"};
  return fmt::format(R"(<p><strong class="{}">{}</strong>{}</p>)", kTones[statement.tone],
                     escape_markup(statement.lead), escape_markup(statement.rest));
}

std::string results_html(const Report& report) {
  std::string html;
  for (const Searches& searches : report.claims_file.empty() ? searches_by_source(report) : std::vector<Searches>{})
    html += verdicts_html(report, searches);
  for (const Entry& entry : report.entries) {
    if (!entry.claims.empty()) html += claims_html(report, entry);
    if (entry.stress)
      html += fmt::format("<section><h2>{}</h2><pre>{}</pre></section>\n", escape_markup(title_of(entry)),
                          escape_markup(stress_text(*entry.stress, {})));
  }
  std::string notes;
  for (const std::string& note : footnotes_of(report, false))
    notes += "<p class=\"faint\">" + escape_markup(note) + "</p>\n";
  return html + "<section>" + notes + "</section>\n";
}

/// In JSON a '<' can only be inside a string, so escaping it there keeps any text from ending the script element.
std::string embeddable(const std::string& json) {
  std::string safe;
  for (const char letter : json) letter == '<' ? safe += "\\u003c" : safe += letter;
  return safe;
}

}  // namespace

std::string html_page(const std::string& title, const std::string& body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>\n{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{2}</body>\n</html>\n",
      escape_markup(title), assets::kStyle, body);
}

std::string report_html(const Report& report) {
  const bool has_conclusion = report.claims_file.empty() && !report.is_replay;
  std::string answer = has_conclusion ? "" : "<p>" + escape_markup(closing_text(report, {})) + "</p>";
  for (const Entry& entry : report.entries)
    answer += report.is_replay ? "<p>" + escape_markup(replay_answer(entry, {})) + "</p>" : "";
  std::string rest;
  for (const Statement& statement : has_conclusion ? conclusion_of(report) : std::vector<Statement>{}) {
    if (statement.lead != "Next")
      (statement.tone == Statement::plain && !report.is_comparison ? rest : answer) += statement_html(statement);
  }
  if (report.is_comparison) std::swap(answer, rest);  // too long to stand above the trace
  std::vector<std::string> names;
  for (const Searches& searches : searches_by_source(report)) names.push_back(searches[0]->source.target);
  if (names.empty() && !report.entries.empty()) names.push_back(report.entries[0].source.target);
  return html_page("lockcheck: " + (report.claims_file.empty() ? listed(names) : report.claims_file),
                   fmt::format("<div id=\"answer\">{}</div>\n{}<div id=\"verdicts\">\n{}<section>{}</section></div>\n"
                               "<script id=\"data\" type=\"application/json\">{}</script>\n<script>\n{}</script>\n",
                               answer, assets::kViewerMarkup, results_html(report), rest, embeddable(page_json(report)),
                               assets::kViewerScript));
}

}  // namespace lockcheck::checker
