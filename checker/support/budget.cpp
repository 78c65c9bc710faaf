#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <lockcheck/checker/support/budget.hpp>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kReportInterval = 2s;
constexpr auto kWeighingInterval = 2ms;
constexpr std::size_t kMebibyte = std::size_t{1} << 20U;
constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

std::size_t resident_bytes() {
  std::size_t total_pages = 0;
  std::size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * std::size_t(sysconf(_SC_PAGESIZE));
}

std::optional<std::size_t> bytes_listed(const fs::path& file, std::string_view wanted) {
  std::ifstream info(file);
  for (std::string key; info >> key;) {
    std::size_t kibibytes = 0;
    if (key == wanted && info >> kibibytes) return kibibytes << 10U;
  }
  return std::nullopt;
}

std::size_t machine_memory(const fs::path& root) {
  return bytes_listed(root / "proc/meminfo", "MemAvailable:")
      .value_or(std::size_t(sysconf(_SC_PHYS_PAGES)) * std::size_t(sysconf(_SC_PAGESIZE)));
}

/// A cgroup is bound by its ancestors' limits too. In a container only the top of the tree may be visible.
std::size_t tightest_limit(const fs::path& tree, fs::path group, const char* file) {
  std::size_t tightest = kUnlimited;
  for (;; group = group.parent_path()) {
    std::size_t limit = 0;
    if (std::ifstream(tree / group / file) >> limit) tightest = std::min(tightest, limit);
    if (group.empty()) return tightest;
  }
}

std::size_t cgroup_memory(const fs::path& root) {
  std::size_t limit = kUnlimited;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const fs::path group = fs::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();
    if (line.starts_with("0::")) {
      limit = std::min(limit, tightest_limit(root / "sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      limit = std::min(limit, tightest_limit(root / "sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

}  // namespace

std::size_t available_memory(const fs::path& root) {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  const std::size_t limit = std::min({machine_memory(root), cgroup_memory(root), std::size_t(address_space.rlim_cur)});
  return limit / 10 * 9;  // memory is weighed now and then, so leave room to overshoot
}

std::size_t peak_resident_bytes() { return bytes_listed("/proc/self/status", "VmHWM:").value_or(resident_bytes()); }

std::chrono::nanoseconds time_of_thread() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
}

Budget::Budget(std::optional<Clock::time_point> deadline, std::optional<std::size_t> max_memory,
               const std::atomic<bool>* interrupted, Listener progress)
    : deadline_(deadline),
      max_memory_(max_memory ? *max_memory : available_memory()),
      interrupted_(interrupted),
      progress_(std::move(progress)),
      next_report_(Clock::now() + kReportInterval) {}

void Budget::check(std::size_t extra_bytes) const {
  const auto now = Clock::now();
  if (interrupted_ != nullptr && interrupted_->load()) {
    Clock::time_point first{};
    if (interrupted_at_.compare_exchange_strong(first, now)) first = now;
    if (overtime_ == Clock::duration{} || now >= first + overtime_) throw LimitReached(kInterrupted);
  }
  if (deadline_ && now >= *deadline_ + overtime_) throw LimitReached("the time limit was reached");
  if (extra_bytes < kMebibyte && now < next_weighing_.load()) return;
  next_weighing_ = now + kWeighingInterval;
  if (!has_room_for(extra_bytes))
    throw LimitReached(fmt::format("the memory limit of {} MiB was reached", max_memory_ / kMebibyte));
}

bool Budget::has_room_for(std::size_t extra_bytes) const {
  const std::size_t growth_until_weighed =
      overtime_ > Clock::duration{} ? 0 : std::min(max_memory_ / 16, 64 * kMebibyte);
  return resident_bytes() + extra_bytes + growth_until_weighed <= max_memory_;
}

void Budget::report(const std::function<std::string()>& line) const {
  auto due = next_report_.load();
  const auto now = Clock::now();
  if (progress_ && now >= due && next_report_.compare_exchange_strong(due, now + kReportInterval)) {
    progress_(fmt::format("{}, {} MiB", line(), resident_bytes() / kMebibyte));
  }
}

}  // namespace lockcheck::checker
