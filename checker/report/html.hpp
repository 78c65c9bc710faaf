// The report as one page that needs no other file.
#pragma once

#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

namespace assets {
extern const char* const kStyle;
extern const char* const kViewerMarkup;
extern const char* const kViewerScript;
}  // namespace assets

/// `title` is text, and `body` is markup.
std::string html_page(const std::string& title, const std::string& body);

std::string report_html(const Report& report);

}  // namespace lockcheck::checker
