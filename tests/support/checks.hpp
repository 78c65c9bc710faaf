// Checking protocols from within a test.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/front/classes/definition.hpp>
#include <ostream>
#include <support/depth.hpp>

template <>
struct doctest::StringMaker<lockcheck::checker::Verdict> {
  static String convert(lockcheck::checker::Verdict verdict) { return name_of(verdict).data(); }
};

namespace lockcheck::tests {

using checker::Run;
using checker::Verdict;

inline constexpr const char* kExclusion = "mutual-exclusion";
inline constexpr const char* kDeadlock = "deadlock-freedom";
inline constexpr const char* kStarvation = "starvation-freedom";
inline constexpr const char* kWaiting = "bounded-waiting";
inline constexpr const char* kArrival = "first-come-first-served";
inline constexpr const char* kRaces = "data-race-freedom";
inline constexpr const char* kAssertions = "assertions";

/// The usual layers, less those that change which steps and threads a state shows.
inline constexpr checker::Layers kUnmerged =
    checker::kUsualLayers -
    checker::Layers{checker::Layer::merged_steps, checker::Layer::foregone_loads, checker::Layer::symmetry};

checker::SubjectFactory catalogued(const std::string& name);

/// The one run that the options ask for; under sc unless they say otherwise.
Run run_of(const checker::SubjectFactory& subjects, Options options = {});
inline Run run_of(const std::string& name, const Options& options = {}) { return run_of(catalogued(name), options); }

template <template <class> class Protocol>
Run run_of(const Options& options = {}) {
  return run_of(checker::subjects_of(checker::define<Protocol>()), options);
}

/// Fails the test if the run lacks it.
const checker::PropertyResult& property(const Run& run, const std::string& name);
inline Verdict verdict(const Run& run, const std::string& name) { return property(run, name).verdict; }
inline bool is_violated(const Run& run, const std::string& name) { return verdict(run, name) == Verdict::violated; }

/// All that the property's trace says, as one text.
std::string story(const Run& run, const std::string& name);

inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// A file of the answer keys, which come from other tools.
inline std::filesystem::path key_file(const std::string& name) {
  return std::filesystem::path(LOCKCHECK_ROOT) / "tests/keys" / name;
}

/// The rows of a file of tab-separated values, without its heading.
std::vector<std::vector<std::string>> read_table(const std::filesystem::path& file);

}  // namespace lockcheck::tests
