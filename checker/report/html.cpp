#include <fmt/format.h>

#include <lockcheck/checker/report/html.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/text.hpp>

namespace lockcheck::checker {
namespace {

std::string row(const std::string& name, const char* style, const std::string& verdict, const std::string& remarks) {
  return fmt::format("<tr><td>{}</td><td class=\"{}\">{}</td><td class=\"faint\">{}</td></tr>\n", escape_markup(name),
                     style, escape_markup(verdict), escape_markup(remarks));
}

std::string rows_of(const Entry& entry) {
  static constexpr std::array kVerdictStyles{"good", "doubt", "doubt", "bad"};
  static constexpr std::array kClaimStyles{"good", "doubt", "bad"};
  std::string rows;
  for (const ClaimOutcome& claim : entry.claims) {
    rows += row("claim: " + claim.claim, kClaimStyles[claim.status], kClaimStatusNames[claim.status], claim.found);
  }
  if (!entry.claims.empty()) return rows;
  for (const PropertyResult& property : entry.run.properties) {
    rows +=
        row(property.name, kVerdictStyles[std::size_t(property.verdict)], verdict_text(property), remarks_on(property));
  }
  return entry.run.cost ? rows + row("cost", "", "", cost_text(*entry.run.cost)) : rows;
}

std::string section_of(const Entry& entry) {
  std::string body = entry.stress ? "<pre>" + escape_markup(stress_text(*entry.stress, {})) + "</pre>"
                                  : "<table>\n" + rows_of(entry) + "</table>";
  if (entry.run.checked) body += "<p>Checked: " + escape_markup(entry.run.checked->text) + "</p>";
  for (const std::string& note : entry.run.notes) body += "<p class=\"faint\">" + escape_markup(note) + "</p>";
  const std::string size = entry.stress ? "" : fmt::format(" <span class=\"faint\">{} states</span>", entry.run.states);
  return fmt::format("<section><h2>{}{}</h2>{}</section>\n", escape_markup(title_of(entry)), size, body);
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
  std::string sections;
  for (const Entry& entry : report.entries) sections += section_of(entry);
  const std::string subject =
      report.claims_file.empty() && !report.entries.empty() ? report.entries[0].source.target : report.claims_file;
  return html_page(
      "lockcheck: " + subject,
      fmt::format("<div id=\"verdicts\">\n{}</div>\n{}<script id=\"data\" type=\"application/json\">{}</script>\n"
                  "<script>\n{}</script>\n",
                  sections, assets::kViewerMarkup, embeddable(page_json(report)), assets::kViewerScript));
}

}  // namespace lockcheck::checker
