// A trace as a table with a column for each thread.
#pragma once

#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/terms/trace.hpp>

namespace lockcheck::checker {

/// ANSI colours, or none.
struct Palette {
  bool enabled = false;

  [[nodiscard]] std::string paint(const char* code, const std::string& text) const {
    return enabled && !text.empty() ? "\x1b[" + std::string(code) + "m" + text + "\x1b[0m" : text;
  }
  [[nodiscard]] std::string bad(const std::string& text) const { return paint("1;31", text); }
  [[nodiscard]] std::string good(const std::string& text) const { return paint("32", text); }
  [[nodiscard]] std::string doubtful(const std::string& text) const { return paint("33", text); }
  [[nodiscard]] std::string strong(const std::string& text) const { return paint("1", text); }
  [[nodiscard]] std::string faint(const std::string& text) const { return paint("2", text); }
};

/// What a step achieves, as in "ENTERS"; empty if nothing.
std::string milestone_of(const TraceStep& step);

std::string trace_text(const std::string& heading, const Trace& trace, Sources& sources, Palette palette);

}  // namespace lockcheck::checker
