// The report of `lockcheck bench`: a table, JSON, or a page with plots.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// One figure, measured several times.
struct Spread {
  std::vector<double> samples;

  [[nodiscard]] double least() const { return std::ranges::min(samples); }
  [[nodiscard]] double most() const { return std::ranges::max(samples); }
  [[nodiscard]] double median() const {
    std::vector<double> sorted = samples;
    std::ranges::sort(sorted);
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
  }
};

struct BenchPoint {
  int threads = 0;
  Spread throughput;  ///< acquisitions a second
  Spread fairness;    ///< Jain's index of the threads' shares: 1 if equal, 1/N if one has all
  bool hung = false;
};

struct BenchSeries {
  std::string name;
  Spread latency;  ///< nanoseconds for a lock and an unlock with no other thread about
  std::vector<BenchPoint> points;
  std::string warning{};  ///< it follows the name, as in "does not exclude"
};

struct BenchReport {
  int cores = 0;
  int repeats = 0;
  double seconds = 0;  ///< of each
  std::vector<BenchSeries> series;
};

inline constexpr double kMillion = 1e6;
inline constexpr std::array kBenchHeadings{"lock", "uncontended ns", "threads", "million a second", "fairness"};
using BenchRow = std::array<std::string, kBenchHeadings.size()>;

/// "11.2 (11.0-12.1)", in this unit.
std::string spread_text(const Spread& spread, double unit, int digits);
std::string bench_method(const BenchReport& report);
std::vector<BenchRow> bench_rows(const BenchReport& report);

std::string bench_text(const BenchReport& report);
std::string bench_json(const BenchReport& report);
std::string bench_html(const BenchReport& report);

}  // namespace lockcheck::checker
