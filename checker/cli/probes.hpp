// lockcheck's model of a toolchain rests on things that no standard fixes: the compiler's hooks, and the private names
// and layouts of its library. A probe tests one group of them, by checking a small program whose right and broken
// forms have known verdicts. The programs are in front/library/probes.
#pragma once

#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/front/library/cxx/library_names.hpp>
#include <lockcheck/checker/terms/result.hpp>
#include <span>

namespace lockcheck::cli {

struct Probe {
  const char* subject;
  const char* file;
  /// It is needed for code that has a symbol with one of these parts; with none, for all code in its language.
  std::vector<std::string_view> signs;
  /// The property that each fault breaks, from fault 1 on.
  std::vector<std::string_view> faults;
  checker::LibraryNames::List checker::LibraryNames::*private_signs = nullptr;  ///< more signs, of either C++ library
};

std::span<const Probe> probes();

/// The source with nothing but what chooses this toolchain.
checker::Source source_for(const checker::Toolchain& toolchain, const std::filesystem::path& file);

/// Checks the subject under `c++`, and says how that differs from what is expected: that this property is violated or,
/// if it is empty, that none is. Empty if it does not differ.
std::string surprise_in(const checker::SubjectFactory& subjects, std::string_view broken);

/// Returns why it has failed, or nothing.
using Trial = std::function<std::string()>;
/// Also takes an InputError for a failure.
std::string failure_of(const Trial& trial);

/// Runs the probe, and notes in the cache whether it has passed. Returns why it has failed, or nothing.
std::string failure_of(const Probe& probe, const checker::Toolchain& toolchain);

/// Runs those probes which the code needs, unless they have passed before with this toolchain and these files of
/// lockcheck's. Throws ToolchainError. `symbols` is text that has the code's symbols.
void require_probes_pass(const checker::Toolchain& toolchain, checker::Language language, std::string_view symbols);

}  // namespace lockcheck::cli
