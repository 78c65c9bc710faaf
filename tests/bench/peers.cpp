// lockcheck beside SPIN and Rumur, as ratios of whole-process time and peak memory. The peers' generators and
// compilers are not timed, which favours them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <regex>

namespace {

using lockcheck::checker::Finished;
using lockcheck::checker::ScratchDirectory;
using Words = std::vector<std::string>;
namespace fs = std::filesystem;

constexpr double kFilterStates = 27'595'773;

Finished run(const Words& words, const fs::path& folder, const std::string& sign_of_success = "") {
  Finished finished = lockcheck::checker::run_process(words, folder);
  if (finished.status > 1 || finished.out.find(sign_of_success) == std::string::npos) {
    throw std::runtime_error(fmt::format("{} failed:\n{}{}", words[0], finished.out, finished.err));
  }
  return finished;
}

Finished shown(const std::string& label, Finished finished) {
  fmt::print("{:80} {:8.3f} s {:7} MB\n", label, finished.seconds, finished.peak_bytes / 1'000'000);
  std::fflush(stdout);
  return finished;
}

Finished spin(const fs::path& models, const std::string& lock, int threads) {
  const ScratchDirectory folder;
  folder.write("model.pml", lockcheck::checker::read_text(models / (lock + ".pml")));
  run({"spin", fmt::format("-DN={}", threads), "-a", "model.pml"}, folder.path());
  run({"gcc", "-O2", "-DSAFETY", "-DNOFAIR", "-DNOBOUNDCHECK", "-DMEMLIM=16000", "pan.c", "-o", "pan"}, folder.path());
  return shown(fmt::format("SPIN {} {}", lock, threads),
               run({"./pan", "-m30000000", "-w26"}, folder.path(), "errors: 0"));
}

Finished rumur(const fs::path& models, const std::string& lock, int threads) {
  const ScratchDirectory folder;
  folder.write("model.m", std::regex_replace(lockcheck::checker::read_text(models / (lock + ".m")),
                                             std::regex("const N: [0-9]+"), fmt::format("const N: {}", threads)));
  run({"rumur", "--threads", "2", "--deadlock-detection", "off", "--output", "model.c", "model.m"}, folder.path());
  run({"gcc", "-std=c11", "-O3", "-march=native", "-mcx16", "model.c", "-o", "model", "-lpthread"}, folder.path());
  return shown(fmt::format("Rumur {} {}", lock, threads), run({"./model"}, folder.path(), "No error found"));
}

/// The median of `repeats` runs, each of which must print `sign`.
Finished median(const std::string& label, const Words& arguments, const std::string& sign, std::size_t repeats) {
  Words words{LOCKCHECK_PROGRAM, "check"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<Finished> runs;
  while (runs.size() < repeats) runs.push_back(run(words, {}, sign));
  std::sort(runs.begin(), runs.end(),
            [](const Finished& one, const Finished& other) { return one.seconds < other.seconds; });
  return shown("lockcheck " + label, runs[repeats / 2]);
}

Finished ours(const std::string& lock, int threads, Words flags, const std::string& sign = "holds\n") {
  flags.insert(flags.begin(), {lock, "-n", std::to_string(threads)});
  return median(fmt::format("{}", fmt::join(flags, " ")), flags, sign, 3);
}

Finished from_source(const std::string& file) {
  return median(file, {LOCKCHECK_ROOT "/tests/packaging/example/" + file}, "holds", 7);
}

void ratio(const std::string& label, double value, const std::string& target) {
  fmt::print("{:66} {:8.2f}  (target {})\n", label, value, target);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 2)
    throw lockcheck::InputError("usage: bench-peers [FOLDER], which holds filter.pml, filter.m and mcs.pml");
  const fs::path models = argc == 2 ? argv[1] : LOCKCHECK_ROOT "/tests/bench/peers";
  const Words exclusion{"--memory=sc", "--property=mutual-exclusion"};
  const auto with = [&](Words more) { return more.insert(more.begin(), exclusion.begin(), exclusion.end()), more; };

  const Finished spin_filter = spin(models, "filter", 5);
  const Finished rumur_filter = rumur(models, "filter", 5);
  const Finished spin_mcs = spin(models, "mcs", 6);
  const Finished plain = ours("filter", 5, with({"--workers=1", "--no-reduction"}));
  const Finished unreduced = ours("filter", 5, with({"--no-reduction"}));
  const Finished filter = ours("filter", 5, exclusion);
  const Finished filter_all = ours("filter", 5, {"--memory=sc"});
  const Finished mcs = ours("mcs", 6, exclusion);
  const Finished mcs_all = ours("mcs", 8, {"--memory=sc"}, "bypass 7");
  const Finished weak_mcs = ours("mcs", 6, {"--memory=c++"}, "holds, bypass 5");
  const Finished weak_clh = ours("clh", 5, {"--memory=c++"}, "holds, bypass 4");
  const Finished weak_futex = ours("futex-mutex", 6, {"--memory=c++"}, "deadlock-freedom      holds\n");
  const Finished buffered_mcs = ours("mcs", 7, {"--memory=tso"}, "holds, bypass 6");
  const Finished partly_buffered_mcs = ours("mcs", 7, {"--memory=pso"}, "holds, bypass 6");
  const Finished large_weak_mcs = ours("mcs", 8, {"--memory=c++"}, "holds, bypass 7");
  const Finished ordinary_mcs = ours(LOCKCHECK_ROOT "/tests/bench/mcs.hpp", 6, {"--memory=c++"}, "holds, bypass 5");
  const Finished protocol = from_source("my_lock.hpp");
  const Finished header = from_source("spinlock.hpp");

  fmt::print("\nF and M are SPIN's times for filter 5 and mcs 6.\n");
  const auto of_filter = [&](const Finished& one) { return spin_filter.seconds / one.seconds; };
  const auto of_mcs = [&](const Finished& one) { return spin_mcs.seconds / one.seconds; };
  ratio("filter 5, one core, no reduction: F over our time", of_filter(plain), ">= 10");
  ratio("filter 5, one core, no reduction: our memory over SPIN's",
        double(plain.peak_bytes) / double(spin_filter.peak_bytes), "<= 0.25");
  ratio("filter 5, no reduction: one worker's time over two workers'", plain.seconds / unreduced.seconds, ">= 1.6");
  ratio("filter 5: F over our time", of_filter(filter), ">= 35");
  ratio("filter 5: Rumur's time over ours", rumur_filter.seconds / filter.seconds, ">= 30");
  ratio("filter 5: our peak bytes per unreduced state", double(filter.peak_bytes) / kFilterStates, "<= 6");
  ratio("filter 5, all properties: F over our time", of_filter(filter_all), ">= 7");
  ratio("mcs 6: M over our time", of_mcs(mcs), ">= 1000");
  ratio("mcs 8, all properties: M over our time", of_mcs(mcs_all), ">= 7");
  ratio("mcs 6, c++, all properties: M over our time", of_mcs(weak_mcs), ">= 4");
  ratio("clh 5, c++, all properties: M over our time", of_mcs(weak_clh), ">= 4");
  ratio("futex-mutex 6, c++, all properties: M over our time", of_mcs(weak_futex), ">= 4");
  ratio("mcs 7, tso, all properties: M over our time", of_mcs(buffered_mcs), ">= 10");
  ratio("mcs 7, pso, all properties: M over our time", of_mcs(partly_buffered_mcs), ">= 10");
  ratio("mcs 8, c++, all properties: M over our time", of_mcs(large_weak_mcs), ">= 2");
  ratio("MCS as ordinary C++, 6, c++, all properties: M over our time", of_mcs(ordinary_mcs), ">= 4");
  ratio("save to verdict: a protocol class over an ordinary header", protocol.seconds / header.seconds, "<= 1.5");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
