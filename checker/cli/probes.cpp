#include <fmt/format.h>

#include <fstream>
#include <lockcheck/checker/cli/checkpointing.hpp>
#include <lockcheck/checker/cli/probes.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <lockcheck/checker/front/load/cache.hpp>
#include <lockcheck/checker/support/interruption.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::cli {
namespace {

namespace fs = std::filesystem;
using checker::Toolchain;

/// Of the shims, the model of the libraries and the probes.
checker::Digest digest_of_library() {
  std::set<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(checker::library_folder())) {
    if (entry.is_regular_file() && entry.path().extension() != ".cpp") files.insert(entry);
  }
  checker::Digest digest = checker::digest_of(build_id());
  for (const fs::path& file : files)
    digest = checker::digest_of(file.filename().string() + checker::read_bytes(file), digest);
  return digest;
}

/// An empty file that exists if the probe has passed.
fs::path record_of(const Probe& probe, const Toolchain& toolchain, const checker::Digest& library) {
  const checker::Digest key =
      checker::digest_of(fmt::format("{} {} {}", probe.file, toolchain.digest[0], toolchain.digest[1]), library);
  return checker::cache_folder() / "probes" / fmt::format("{:016x}{:016x}", key[0], key[1]);
}

/// A cache that cannot be written only costs time.
void set_record(const fs::path& record, bool has_passed) {
  constexpr std::size_t kMostRecords = 500;
  if (!record.is_absolute()) return;
  try {
    fs::remove(record);
    if (!has_passed) return;
    fs::create_directories(record.parent_path());
    const std::ofstream empty(record);
    checker::evict_oldest(record.parent_path(), "", kMostRecords);
  } catch (const fs::filesystem_error&) {
    return;
  }
}

std::string run(const Probe& probe, const Toolchain& toolchain) {
  const auto fault = std::make_shared<std::size_t>(0);
  const auto answer_for_fault = [fault](checker::PlainProgram& program) {
    const auto& imports = program.image.imports();
    const auto import = std::ranges::find(imports, "lockcheck_fault", &checker::Image::Import::name);
    program.stand_ins.at(import - imports.begin()) = {
        0, [fault](auto& /*runtime*/, const auto& /*arguments*/) { return *fault; }};
  };
  checker::Interface interface = checker::main_interface(checker::language_of(probe.file), true);
  const checker::Source source = source_for(toolchain, checker::library_folder() / "probes" / probe.file);
  const checker::SubjectFactory subjects =
      checker::load_plain(source, toolchain, interface, {}, answer_for_fault).subjects;
  for (; *fault <= probe.faults.size(); ++*fault) {
    const std::string surprise = surprise_in(subjects, *fault == 0 ? "" : probe.faults[*fault - 1]);
    if (!surprise.empty())
      return fmt::format("in lockcheck's test program {}{}, {}", probe.file,
                         *fault == 0 ? "" : fmt::format(" with fault {}", *fault), surprise);
  }
  return "";
}

bool is_needed(const Probe& probe, checker::Language language, std::string_view symbols) {
  const auto shows_any = [&](const auto& signs) {
    return std::ranges::any_of(signs,
                               [&](std::string_view sign) { return symbols.find(sign) != std::string_view::npos; });
  };
  if (probe.signs.empty()) return checker::language_of(probe.file) <= language;
  return shows_any(probe.signs) ||
         (probe.private_signs != nullptr && (shows_any(checker::kLibstdcxxNames.*probe.private_signs) ||
                                             shows_any(checker::kLibcxxNames.*probe.private_signs)));
}

/// Names another compiler of this machine that passes the probe, if there is one.
std::string advice_for(const Probe& probe, const Toolchain& failed) {
  for (const char* const program : {"c++", "g++", "clang++"}) {
    try {
      const checker::Source source{.target = "", .compiler = program};
      const Toolchain other(source, checker::BuildFlags(source));
      if (other.name() != failed.name() && failure_of(probe, other).empty())
        return fmt::format("{} passes it, and {} chooses that.", other.name(), other.choice());
    } catch (const InputError&) {
      continue;  // it is not installed
    }
  }
  return "";
}

}  // namespace

std::span<const Probe> probes() {
  constexpr std::string_view kRace = specs::kDataRaceFreedom.name;
  constexpr std::string_view kHang = specs::kDeadlockFreedom.name;
  constexpr std::string_view kFailure = specs::kAssertions.name;
  using Names = checker::LibraryNames;
  static const std::vector<Probe> kProbes{
      {"atomic builtins and assembly", "builtins.c", {}, {kRace, kFailure, kFailure}},
      {"POSIX mutexes and conditions",
       "posix.c",
       {"pthread_mutex_", "pthread_cond_", "pthread_rwlock_"},
       {kHang, kRace}},
      {"std::atomic", "atomic.cc", {}, {kRace, kFailure}},
      {"atomic wait and notify",
       "waiting.cc",
       {"atomic_wait", "atomic_notify", "lockcheck_wait", "lockcheck_notify"},
       {kHang, kRace, kHang}},
      {"semaphores, latches and barriers",
       "counting.cc",
       {"18counting_semaphore"},
       {kRace, kHang, kRace},
       &Names::signs_of_counting},
      {"std::thread and the mutexes",
       "threads.cc",
       {"timed_mutex", "shared_mutex", "18condition_variable", "call_once"},
       {kHang, kRace},
       &Names::signs_of_threads},
      {"futures", "futures.cc", {"7promiseI"}, {kHang}, &Names::signs_of_futures},
      {"exceptions and error codes", "exceptions.cc", {"__cxa_throw", "__cxa_end_catch", "_category"}, {kFailure}},
      {"strings and containers", "containers.cc", {"12basic_string"}, {kRace, kFailure}, &Names::signs_of_containers},
      {"streams", "streams.cc", {"4cout", "4cerr", "4clog"}, {kRace}}};
  return kProbes;
}

checker::Source source_for(const Toolchain& toolchain, const fs::path& file) {
  return {.target = file.filename(), .compiler = toolchain.program, .path = file, .flags = toolchain.flags};
}

std::string surprise_in(const checker::SubjectFactory& subjects, std::string_view broken) {
  constexpr std::chrono::seconds kPatience{60};  // each takes a fraction of a second
  Options options;
  options.memory = {Memory::cxx};
  options.workers = 1;
  options.timeout = kPatience;
  options.interrupted = &checker::interruption();
  for (const auto* const property : {&specs::kAssertions, &specs::kDataRaceFreedom, &specs::kDeadlockFreedom})
    options.properties.emplace_back(property->name);
  if (!broken.empty()) options.properties = {std::string(broken)};
  const std::vector<checker::Run> runs = checker::check(subjects, options);
  if (*options.interrupted) throw checker::LimitReached("interrupted");
  for (const checker::PropertyResult& property : runs.at(0).properties) {
    const bool is_expected = broken.empty() ? property.verdict < checker::Verdict::incomplete
                                            : property.name != broken || property.verdict == checker::Verdict::violated;
    if (!is_expected)
      return fmt::format("{} should be {}, but the verdict is {}", property.name,
                         broken.empty() ? "proved" : "violated", name_of(property.verdict));
  }
  return "";
}

std::string failure_of(const Trial& trial) {
  try {
    return trial();
  } catch (const checker::ToolchainError& error) {
    return error.cause;
  } catch (const InputError& error) {
    return error.what();
  }
}

std::string failure_of(const Probe& probe, const Toolchain& toolchain) {
  std::string failure = failure_of([&] { return run(probe, toolchain); });
  set_record(record_of(probe, toolchain, digest_of_library()), failure.empty());
  return failure;
}

void require_probes_pass(const Toolchain& toolchain, checker::Language language, std::string_view symbols) {
  const checker::Digest library = digest_of_library();
  for (const Probe& probe : probes()) {
    const fs::path record = record_of(probe, toolchain, library);
    std::error_code error;
    if (!is_needed(probe, language, symbols) || (record.is_absolute() && fs::exists(record, error))) continue;
    if (const std::string failure = failure_of(probe, toolchain); !failure.empty())
      throw toolchain.error(fmt::format("fails lockcheck's probe of {}", probe.subject), failure,
                            advice_for(probe, toolchain));
  }
}

}  // namespace lockcheck::cli
