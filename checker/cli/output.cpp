#include <fcntl.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <charconv>
#include <climits>
#include <lockcheck/checker/cli/output.hpp>
#include <lockcheck/checker/report/html.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/junit.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::cli {
namespace {

bool wants_colour(const Arguments& arguments) {
  if (arguments.options.cluster != nullptr)
    return false;  // mpirun gives a rank a terminal, wherever its own output goes
  // NOLINTBEGIN(concurrency-mt-unsafe): nothing sets them
  const char* const refusal = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  // NOLINTEND(concurrency-mt-unsafe)
  return isatty(STDOUT_FILENO) != 0 && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void write_results(int descriptor, const std::string& text) {
  if (!checker::write_all(descriptor, text)) {
    throw InputError("cannot write to the standard output: " + std::generic_category().message(errno));
  }
}

}  // namespace

std::size_t width_for(int descriptor) {
  constexpr std::size_t kLeastWidth = 40;
  const char* const columns = std::getenv("COLUMNS");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  std::size_t width = 0;
  if (columns != nullptr) std::from_chars(columns, columns + std::strlen(columns), width);
  if (winsize size{}; width == 0 && ioctl(descriptor, TIOCGWINSZ, &size) == 0) width = size.ws_col;
  return width == 0 ? checker::Style::kUsualWidth : std::clamp<std::size_t>(width, kLeastWidth, INT_MAX);
}

Output::Output(const Arguments& arguments)
    : format_(arguments.format),
      path_(arguments.output == "-" || arguments.output == "/dev/stdout" ? "" : arguments.output),
      results_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)),
      style_{format_ == Format::text && path_.empty() && wants_colour(arguments),
             width_for(path_.empty()             ? STDOUT_FILENO
                       : format_ == Format::text ? -1
                                                 : STDERR_FILENO),
             arguments.verbose, arguments.full} {
  if (!path_.empty()) checker::require_writable(path_);
  for (const std::string& operand : arguments.operands) protect(operand);
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

void Output::protect(const std::string& input) const {
  std::error_code error;
  if (std::filesystem::equivalent(path_, input, error))
    throw InputError("the report would replace the input '" + input + "'");
}

void Output::add_text(const std::string& more) {
  if (more.empty()) return;
  std::string text = (owes_blank_line_ ? "\n" : "") + checker::fitted(more, style_.width);
  owes_blank_line_ = text.ends_with("\n\n");
  if (owes_blank_line_) text.pop_back();
  text_ += text;
  if (path_.empty() && format_ == Format::text) write_results(results_, text);
  if (!path_.empty() && format_ != Format::text) checker::write_all(STDERR_FILENO, text);
}

void Output::add(checker::Report& report, checker::Entry entry) {
  add_text(checker::entry_text(entry, report, style_));
  report.entries.push_back(std::move(entry));
}

void Output::finish(const checker::Report& report) {
  add_text(checker::closing_text(report, style_));
  if (format_ == Format::json) return finish(checker::report_json(report));
  if (format_ == Format::junit) return finish(checker::report_junit(report));
  if (format_ == Format::html) return finish(checker::report_html(report));
  finish_text();
}

void Output::finish_text() const {
  if (!path_.empty()) finish(text_);
}

void Output::finish(const std::string& document) const {
  path_.empty() ? write_results(results_, document) : checker::write_whole(path_, document);
}

void name_listeners(const Options& given, const std::string& name, Options& named) {
  for (const auto listener : {&Options::progress, &Options::announce, &Options::log}) {
    if (given.*listener)
      named.*listener = [name, tell = given.*listener](const std::string& line) {
        tell(fmt::format("{}, {}", name, line));
      };
  }
}

ExitStatus status_of(const checker::Report& report) {
  using checker::ClaimOutcome;
  using checker::Verdict;
  bool violated = false;
  bool open = false;
  for (const checker::Entry& entry : report.entries) {
    for (const ClaimOutcome& claim : entry.claims) {
      violated = violated || (claim.status == ClaimOutcome::wrong && !claim.is_allowed);
      open = open || claim.status == ClaimOutcome::unproven;
    }
    if (!report.claims_file.empty()) continue;
    Verdict worst = entry.run.cost ? entry.run.cost->verdict : Verdict::holds;
    for (const checker::PropertyResult& property : entry.run.properties) {
      const bool is_allowed = report.allow_unfair && property.verdict == Verdict::violated && !is_fault(property);
      if (!is_allowed) worst = std::max(worst, property.verdict);
    }
    violated = violated || worst == Verdict::violated || (entry.stress && !entry.stress->passed());
    open = open || worst == Verdict::incomplete ||
           (worst == Verdict::holds_within_bounds && (report.require_proof || entry.run.was_ended_early));
  }
  return violated ? kViolated : open ? kIncomplete : kFine;
}

}  // namespace lockcheck::cli
