#include <fmt/format.h>

#include <lockcheck/checker/report/bench.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/report/style.hpp>
#include <nlohmann/json.hpp>

namespace lockcheck::checker {
namespace {

using Json = nlohmann::ordered_json;

Json spread_json(const Spread& spread) {
  return {{"median", spread.median()}, {"min", spread.least()}, {"max", spread.most()}, {"samples", spread.samples}};
}

}  // namespace

std::string spread_text(const Spread& spread, double unit, int digits) {
  return fmt::format("{0:.{3}f} ({1:.{3}f}-{2:.{3}f})", spread.median() / unit, spread.least() / unit,
                     spread.most() / unit, digits);
}

std::string bench_method(const BenchReport& report) {
  return fmt::format("Median (least-most) of {} runs of {:g} s, on {} core{}. Fairness is Jain's index: 1 is even.",
                     report.repeats, report.seconds, report.cores, report.cores == 1 ? "" : "s");
}

std::vector<BenchRow> bench_rows(const BenchReport& report) {
  std::vector<BenchRow> rows;
  for (const BenchSeries& series : report.series) {
    for (const BenchPoint& point : series.points) {
      const bool first = &point == series.points.data();
      rows.push_back({first ? printable(series.name) : "", first ? spread_text(series.latency, 1, 1) : "",
                      std::to_string(point.threads), spread_text(point.throughput, kMillion, 2),
                      spread_text(point.fairness, 1, 2) + (point.hung ? " hung" : "")});
    }
  }
  return rows;
}

std::string bench_text(const BenchReport& report) {
  std::vector<BenchRow> rows = bench_rows(report);
  std::ranges::copy(kBenchHeadings, rows.emplace(rows.begin())->begin());
  std::array<std::size_t, kBenchHeadings.size()> widths{};
  for (const BenchRow& row : rows) {
    for (std::size_t cell = 0; cell < row.size(); ++cell)
      widths[cell] = std::max(widths[cell], width_of(row[cell]) + 2);
  }
  std::string text = bench_method(report) + "\n\n";
  for (const BenchRow& row : rows) {
    for (std::size_t cell = 0; cell < row.size(); ++cell) text += padded(row[cell], widths[cell]);
    text += '\n';
  }
  for (const BenchSeries& series : report.series) {
    if (!series.warning.empty()) text += printable(fmt::format("\nWarning: {} {}.\n", series.name, series.warning));
  }
  return text;
}

std::string bench_json(const BenchReport& report) {
  Json runs = Json::array();
  for (const BenchSeries& series : report.series) {
    for (const BenchPoint& point : series.points) {
      runs.push_back({{"protocol", series.name},
                      {"threads", point.threads},
                      {"throughput", spread_json(point.throughput)},
                      {"fairness", spread_json(point.fairness)},
                      {"uncontended_ns", spread_json(series.latency)},
                      {"hung", point.hung},
                      {"warning", series.warning.empty() ? Json(nullptr) : Json(series.warning)}});
    }
  }
  const Json json{{"schema", kSchema},
                  {"cores", report.cores},
                  {"repeats", report.repeats},
                  {"seconds", report.seconds},
                  {"runs", runs}};
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace lockcheck::checker
