// test-toolchains [--few] TOOLCHAIN...: runs `lockcheck doctor` and the inputs of tests/plain with each toolchain, and
// prints a table. A toolchain is a compiler, and ends in ",libc++" if it is to use that. --few takes a small share of
// the inputs. The exit status is 1 if anything has failed.
#define DOCTEST_CONFIG_IMPLEMENT  // the helpers of the tests refer to it
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <atomic>
#include <support/examples.hpp>
#include <thread>

namespace lockcheck::tests {
namespace {

std::vector<Example> chosen_examples(bool takes_few) {
  constexpr unsigned kOneIn = 16;
  std::vector<Example> chosen;
  for (const auto& [folder, files] : example_files()) {
    for (const Example& example : examples_in(files)) {
      const bool is_among_few =
          folder == "toolchains" || (folder != "bounds" && is_in_share(example.name(), kOneIn, Depth::full));
      if (is_among_few || !takes_few) chosen.push_back(example);
    }
  }
  return chosen;
}

/// Prints those that fail, and returns how many do not.
std::size_t count_right(const std::vector<Example>& examples, const Words& toolchain) {
  std::atomic<std::size_t> next{0};
  std::atomic<std::size_t> right{0};
  const auto work = [&] {
    const ScratchDirectory folder;
    for (std::size_t index = 0; (index = next++) < examples.size();) {
      const Example& example = examples[index];
      const Finished finished = run_example(example, toolchain, folder.path() / "report.json");
      const Words unmet = unmet_by(finished, example);
      right += unmet.empty() ? 1 : 0;
      if (!unmet.empty())
        fmt::print(stderr, "FAILED with {}: {} should give {}\n{}\n", fmt::join(toolchain, " "), example.name(), unmet,
                   finished.err);
    }
  };
  std::vector<std::jthread> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (std::jthread& worker : workers) worker = std::jthread(work);
  workers.clear();
  return right;
}

/// Prints its row of the table.
bool passes(std::string compiler, const std::vector<Example>& examples) {
  constexpr std::string_view kLibcxx = ",libc++";
  Words toolchain{compiler};
  if (compiler.ends_with(kLibcxx))
    toolchain = {compiler.erase(compiler.size() - kLibcxx.size()), "--flag=-stdlib=libc++"};
  const Finished doctor = command(joined({"doctor", "--compiler"}, toolchain));
  if (doctor.status != 0) fmt::print(stderr, "{}{}", doctor.out, doctor.err);
  const std::size_t right = count_right(examples, toolchain);
  fmt::print("| {} | {} | {} of {} |\n", doctor.out.substr(0, doctor.out.find_first_of("(\n") - 1),
             doctor.status == 0 ? "passes" : "FAILS", right, examples.size());
  std::fflush(stdout);
  return doctor.status == 0 && right == examples.size();
}

}  // namespace
}  // namespace lockcheck::tests

int main(int count, char** arguments) try {
  setenv("COLUMNS", "1000", 1);  // NOLINT(concurrency-mt-unsafe): there is no other thread yet
  lockcheck::tests::Words toolchains(arguments + 1, arguments + count);
  const auto examples = lockcheck::tests::chosen_examples(std::erase(toolchains, "--few") > 0);
  fmt::print("| Toolchain | `doctor` | Checks with the stated result |\n|---|---|---|\n");
  const auto passing = std::ranges::count_if(
      toolchains, [&](const std::string& one) { return lockcheck::tests::passes(one, examples); });
  return passing > 0 && passing == std::ssize(toolchains) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "test-toolchains: %s\n", error.what());
  return 2;
}
