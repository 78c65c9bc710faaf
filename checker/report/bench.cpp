#include <fmt/format.h>

#include <cmath>
#include <lockcheck/checker/report/bench.hpp>
#include <lockcheck/checker/report/html.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/sources.hpp>
#include <nlohmann/json.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

using Json = nlohmann::ordered_json;

constexpr double kMillion = 1e6;

std::string spread_text(const Spread& spread, double unit, int digits) {
  return fmt::format("{0:.{3}f} ({1:.{3}f}-{2:.{3}f})", spread.median() / unit, spread.least() / unit,
                     spread.most() / unit, digits);
}

Json spread_json(const Spread& spread) {
  return {{"median", spread.median()}, {"min", spread.least()}, {"max", spread.most()}, {"samples", spread.samples}};
}

std::string colour_of(std::size_t series) { return fmt::format("hsl({} 65% 48%)", (215 + series * 137) % 360); }

/// Medians as lines, and each spread as a bar through its point.
class Plot {
 public:
  Plot(const std::string& title, std::vector<std::string> columns, double most) : columns_(std::move(columns)) {
    const double magnitude = std::pow(10, std::floor(std::log10(std::max(most, 1e-9))));
    top_ = std::ceil(most / magnitude) * magnitude;
    if (top_ <= 0) top_ = 1;
    svg_ = fmt::format(R"(<section><h2>{0}</h2><svg role="img" aria-label="{0}" width="{1}" height="{2}">)",
                       escape_markup(title), kLeft + kWidth + kTop, kTop + kHeight + 3 * kTop);
    for (int tick = 0; tick <= kTicks; ++tick) {
      const double value = top_ * tick / kTicks;
      svg_ += fmt::format(R"(<line class="grid" x1="{0}" x2="{1}" y1="{2:.1f}" y2="{2:.1f}"/>)"
                          R"(<text x="{3}" y="{4:.1f}" text-anchor="end">{5:g}</text>)",
                          kLeft, kLeft + kWidth, y(value), kLeft - 6, y(value) + 4, value);
    }
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      svg_ += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", x(column),
                          kTop + kHeight + 18 + (columns_.size() > 6 ? column % 2 * 14 : 0),
                          escape_markup(columns_[column]));
    }
  }

  void add(std::size_t series, const std::vector<std::pair<std::size_t, const Spread*>>& points, double unit) {
    std::string line;
    for (const auto& [column, spread] : points) {
      line += fmt::format("{:.1f},{:.1f} ", x(column), y(spread->median() / unit));
      svg_ += fmt::format(R"(<line stroke="{0}" x1="{1:.1f}" x2="{1:.1f}" y1="{2:.1f}" y2="{3:.1f}"/>)"
                          R"(<circle fill="{0}" r="4" cx="{1:.1f}" cy="{4:.1f}"><title>{5}</title></circle>)",
                          colour_of(series), x(column), y(spread->least() / unit), y(spread->most() / unit),
                          y(spread->median() / unit), spread_text(*spread, unit, 2));
    }
    svg_ += fmt::format(R"(<polyline fill="none" stroke-width="2" stroke="{}" points="{}"/>)", colour_of(series), line);
  }

  [[nodiscard]] std::string html() const { return svg_ + "</svg></section>\n"; }

 private:
  static constexpr int kLeft = 44;
  static constexpr int kTop = 14;
  static constexpr int kWidth = 380;
  static constexpr int kHeight = 240;
  static constexpr int kTicks = 5;

  [[nodiscard]] double x(std::size_t column) const {
    return kLeft + kWidth * (double(column) + 0.5) / double(columns_.size());
  }
  [[nodiscard]] double y(double value) const { return kTop + kHeight * (1 - value / top_); }

  std::vector<std::string> columns_;
  double top_;
  std::string svg_;
};

std::string plot_by_threads(const BenchReport& report, const std::string& title, Spread BenchPoint::*figure,
                            double unit) {
  std::set<int> counts;
  double most = 0;
  for (const BenchSeries& series : report.series) {
    for (const BenchPoint& point : series.points) {
      counts.insert(point.threads);
      most = std::max(most, (point.*figure).most() / unit);
    }
  }
  std::vector<std::string> columns;
  columns.reserve(counts.size());
  for (const int count : counts) columns.push_back(std::to_string(count));
  Plot plot(title + ", by threads", columns, most);
  for (std::size_t index = 0; index < report.series.size(); ++index) {
    std::vector<std::pair<std::size_t, const Spread*>> points;
    for (const BenchPoint& point : report.series[index].points) {
      points.emplace_back(std::distance(counts.begin(), counts.find(point.threads)), &(point.*figure));
    }
    plot.add(index, points, unit);
  }
  return plot.html();
}

std::string plot_latency(const BenchReport& report) {
  std::vector<std::string> names;
  double most = 0;
  for (const BenchSeries& series : report.series) {
    names.push_back(series.name);
    most = std::max(most, series.latency.most());
  }
  Plot plot("Uncontended lock and unlock, ns", names, most);
  for (std::size_t index = 0; index < names.size(); ++index)
    plot.add(index, {{index, &report.series[index].latency}}, 1);
  return plot.html();
}

}  // namespace

std::string bench_text(const BenchReport& report) {
  std::size_t width = 4;
  for (const BenchSeries& series : report.series) width = std::max(width, series.name.size());
  constexpr const char* kRow = "{:{}}  {:22}  {:>7}  {:24}  {}\n";
  std::string text =
      fmt::format("Median (least-most) of {} runs of {:g} s, on {} core{}. Fairness is Jain's index: 1 is even.\n\n",
                  report.repeats, report.seconds, report.cores, report.cores == 1 ? "" : "s");
  text += fmt::format(kRow, "lock", width, "uncontended ns", "threads", "million a second", "fairness");
  for (const BenchSeries& series : report.series) {
    for (const BenchPoint& point : series.points) {
      const bool first = &point == series.points.data();
      text +=
          fmt::format(kRow, first ? printable(series.name) : "", width, first ? spread_text(series.latency, 1, 1) : "",
                      point.threads, spread_text(point.throughput, kMillion, 2),
                      spread_text(point.fairness, 1, 2) + (point.hung ? "  hung" : ""));
    }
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
                      {"hung", point.hung}});
    }
  }
  const Json json{{"schema", kSchema},
                  {"cores", report.cores},
                  {"repeats", report.repeats},
                  {"seconds", report.seconds},
                  {"runs", runs}};
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string bench_html(const BenchReport& report) {
  std::string legend;
  for (std::size_t index = 0; index < report.series.size(); ++index) {
    legend += fmt::format(R"(<span class="badge" style="background: {}">{}</span> )", colour_of(index),
                          escape_markup(report.series[index].name));
  }
  return html_page(
      "lockcheck bench",
      fmt::format("<p>{}</p>\n<div id=\"plots\">\n{}{}{}</div>\n<pre>{}</pre>\n", legend,
                  plot_by_threads(report, "Million acquisitions a second", &BenchPoint::throughput, kMillion),
                  plot_by_threads(report, "Fairness", &BenchPoint::fairness, 1), plot_latency(report),
                  escape_markup(bench_text(report))));
}

}  // namespace lockcheck::checker
