// The figures of `bench` as a page: three plots and a table.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <lockcheck/checker/report/bench.hpp>
#include <lockcheck/checker/report/html.hpp>
#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/report/style.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

// In pixels.
constexpr double kPlotWidth = 340;
constexpr double kPlotHeight = 240;
constexpr double kPlotMargin = 44;
constexpr double kTextHeight = 16;
constexpr double kLetterWidth = 7.5;

std::string colour_of(std::size_t series) { return fmt::format("hsl({} 65% 48%)", (215 + series * 137) % 360); }

/// From a figure to its share of an axis. Locks differ a hundredfold, so all but fairness is drawn by its logarithm.
class Scale {
 public:
  Scale() : ticks_{0, 0.25, 0.5, 0.75, 1} {}

  explicit Scale(std::vector<double> figures) : is_logarithmic_(true) {
    std::erase(figures, 0);
    if (figures.empty()) figures.push_back(1);
    const int low = int(std::floor(std::log10(std::ranges::min(figures))));
    const int high = std::max(int(std::ceil(std::log10(std::ranges::max(figures)))), low + 1);
    for (int power = low; power <= high; ++power) {
      ticks_.push_back(std::pow(10, power));
      if (high - low > 2 || power == high) continue;
      for (const int times : {2, 5}) ticks_.push_back(times * std::pow(10, power));
    }
  }

  [[nodiscard]] const std::vector<double>& ticks() const { return ticks_; }
  [[nodiscard]] double share(double figure) const {
    if (!is_logarithmic_) return figure;
    return std::log(std::max(figure / ticks_[0], 1.0)) / std::log(ticks_.back() / ticks_[0]);
  }

 private:
  bool is_logarithmic_ = false;
  std::vector<double> ticks_;
};

struct Spot {
  double x;
  double y;
};

std::string svg_line(Spot from, Spot to, const std::string& look = R"(class="grid")") {
  return fmt::format(R"(<line {} x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}"/>)", look, from.x, from.y, to.x, to.y);
}

std::string svg_label(Spot at, const char* anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" dominant-baseline="middle">{}</text>)", at.x, at.y,
                     anchor, escape_markup(text));
}

/// The median as a dot, and the spread as a bar through it.
template <class Place>
std::string svg_spread(std::size_t series, const Spread& spread, double unit, Place place) {
  const Spot dot = place(spread.median() / unit);
  return svg_line(place(spread.least() / unit), place(spread.most() / unit),
                  fmt::format(R"x(stroke="{}")x", colour_of(series))) +
         fmt::format(R"(<circle fill="{}" r="4" cx="{:.1f}" cy="{:.1f}"><title>{}</title></circle>)", colour_of(series),
                     dot.x, dot.y, spread_text(spread, unit, 2));
}

std::string figure_of(const std::string& title, Spot size, const std::string& drawing) {
  return fmt::format(
      R"(<section><h2>{0}</h2><svg role="img" aria-label="{0}" width="{1:.0f}" height="{2:.0f}">{3}</svg></section>)",
      title, size.x, size.y, drawing);
}

std::string plot_by_threads(const BenchReport& report, const char* title, Spread BenchPoint::*figure, double unit) {
  std::set<int> counts;
  std::vector<double> figures;
  for (const BenchSeries& series : report.series) {
    for (const BenchPoint& point : series.points) {
      counts.insert(point.threads);
      for (const double sample : (point.*figure).samples) figures.push_back(sample / unit);
    }
  }
  const Scale scale = figure == &BenchPoint::fairness ? Scale() : Scale(figures);
  const auto y = [&](double value) { return kTextHeight + kPlotHeight * (1 - scale.share(value)); };
  const auto x = [&](int count) {
    return kPlotMargin +
           kPlotWidth * (double(std::distance(counts.begin(), counts.find(count))) + 0.5) / double(counts.size());
  };
  std::string svg;
  for (const double tick : scale.ticks()) {
    svg += svg_line({kPlotMargin, y(tick)}, {kPlotMargin + kPlotWidth, y(tick)});
    svg += svg_label({kPlotMargin - 6, y(tick)}, "end", fmt::format("{:g}", tick));
  }
  for (const int count : counts)
    svg += svg_label({x(count), kPlotHeight + 2 * kTextHeight}, "middle", std::to_string(count));
  svg += svg_label({kPlotMargin + kPlotWidth / 2, kPlotHeight + 3.2 * kTextHeight}, "middle", "threads");
  for (std::size_t index = 0; index < report.series.size(); ++index) {
    std::string corners;
    for (const BenchPoint& point : report.series[index].points) {
      corners += fmt::format("{:.1f},{:.1f} ", x(point.threads), y((point.*figure).median() / unit));
      svg += svg_spread(index, point.*figure, unit, [&](double value) { return Spot{x(point.threads), y(value)}; });
    }
    svg +=
        fmt::format(R"(<polyline fill="none" stroke-width="2" stroke="{}" points="{}"/>)", colour_of(index), corners);
  }
  return figure_of(title, {kPlotMargin + kPlotWidth, kPlotHeight + 4 * kTextHeight}, svg);
}

/// A row for each lock, so that its name has room however many there are.
std::string plot_latency(const BenchReport& report) {
  constexpr double kRow = 1.5 * kTextHeight;
  std::vector<double> figures;
  double left = 0;
  for (const BenchSeries& series : report.series) {
    figures.insert(figures.end(), series.latency.samples.begin(), series.latency.samples.end());
    left = std::max(left, kLetterWidth * double(width_of(series.name) + 2));
  }
  const Scale scale(figures);
  const auto x = [&](double value) { return left + kPlotHeight * scale.share(value); };
  const double bottom = kRow * double(report.series.size() + 1);
  std::string svg;
  for (const double tick : scale.ticks()) {
    svg += svg_line({x(tick), kTextHeight}, {x(tick), bottom});
    svg += svg_label({x(tick), bottom + kTextHeight}, "middle", fmt::format("{:g}", tick));
  }
  for (std::size_t index = 0; index < report.series.size(); ++index) {
    const double y = kRow * double(index + 1);
    svg += svg_label({left - kLetterWidth, y}, "end", report.series[index].name);
    svg += svg_spread(index, report.series[index].latency, 1, [&](double value) { return Spot{x(value), y}; });
  }
  return figure_of("Uncontended lock and unlock, ns (log scale)",
                   {left + kPlotHeight + kPlotMargin, bottom + 2 * kTextHeight}, svg);
}

std::string bench_table(const BenchReport& report) {
  std::string rows;
  for (BenchRow row : bench_rows(report)) {
    std::ranges::transform(row, row.begin(), escape_markup);
    rows += fmt::format("<tr><td>{}</td></tr>\n", fmt::join(row, "</td><td>"));
  }
  return fmt::format(
      "<table>\n<caption>{}</caption>\n<thead><tr><th>{}</th></tr></thead>\n<tbody>\n{}</tbody>\n</table>\n",
      escape_markup(bench_method(report)), fmt::join(kBenchHeadings, "</th><th>"), rows);
}

}  // namespace

std::string bench_html(const BenchReport& report) {
  std::string legend;
  std::string warnings;
  for (std::size_t index = 0; index < report.series.size(); ++index) {
    const BenchSeries& series = report.series[index];
    legend += fmt::format(R"(<span class="badge" style="background: {}">{}</span> )", colour_of(index),
                          escape_markup(series.name));
    if (!series.warning.empty())
      warnings += fmt::format("<p class=\"bad\">Warning: {} {}.</p>\n", escape_markup(series.name),
                              escape_markup(series.warning));
  }
  return html_page("lockcheck bench", fmt::format("{}<p>{}</p>\n<div id=\"plots\">\n{}{}{}</div>\n{}", warnings, legend,
                                                  plot_by_threads(report, "Million acquisitions a second (log scale)",
                                                                  &BenchPoint::throughput, kMillion),
                                                  plot_by_threads(report, "Fairness", &BenchPoint::fairness, 1),
                                                  plot_latency(report), bench_table(report)));
}

}  // namespace lockcheck::checker
