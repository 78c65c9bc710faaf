// Seeded random programs over the library, run on real threads and in the checker. Whatever really happens must be
// among the outcomes that the checker allows.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/front/clients/program.hpp>
#include <random/library_program.hpp>
#include <random/scripted.hpp>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

using Outcomes = std::set<checker::Value>;

/// x86 is the hardware, so the model is tso.
Outcomes allowed_outcomes(const std::string& file, const std::string& compiler, const checker::Tampering& tamper) {
  const checker::Source source{.target = file, .compiler = compiler, .path = file, .runs_main = true};
  checker::Interface interface = checker::find_interface(source);
  const checker::SubjectFactory subjects =
      checker::load_plain(source, checker::Toolchain(source, checker::BuildFlags(source)), interface, {}, tamper)
          .subjects;
  checker::Request request{{}, Memory::tso};
  request.setup.layers = checker::kUsualLayers;
  const checker::Budget budget({}, std::size_t{2} << 30U, nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, request, budget, workers);
  checker::explore(runner, request, SIZE_MAX);
  const checker::Search& search = runner.search();
  REQUIRE(search.is_complete());
  const checker::Machine& machine = search.machine();
  const auto& locations = machine.system().shape->locations;
  const auto outcome = std::ranges::find(locations, "outcome", &checker::Location::name);
  Outcomes outcomes;
  checker::State state(machine.words());
  for (std::size_t slot = 0; outcome != locations.end() && slot < search.states().slots(); ++slot) {
    if (!search.states().is_used(slot)) continue;
    search.states().read(slot, state.data());
    outcomes.insert(machine.value(state.data(), checker::LocationId(outcome - locations.begin())));
  }
  return outcomes;
}

Outcomes real_outcomes(const std::string& file) {
  const std::string program = file + ".out";
  const Finished built = checker::run_process({"cc", "-O2", "-DNATIVE", "-pthread", file, "-o", program});
  REQUIRE_MESSAGE(built.status == 0, built.err);
  const Finished run = checker::run_process({program});
  REQUIRE_MESSAGE(run.status == 0, run.err);
  Outcomes outcomes;
  for (const std::string& line : lines_of(run.out)) outcomes.insert(std::stoull(line));
  return outcomes;
}

struct Comparison {
  Outcomes real;
  Outcomes missed;
};

Comparison compared(const std::string& text, const std::string& compiler, const checker::Tampering& tamper = {}) {
  const ScratchDirectory folder;
  const std::string file = folder.write("program.c", text);
  Comparison comparison{real_outcomes(file), {}};
  std::ranges::set_difference(comparison.real, allowed_outcomes(file, compiler, tamper),
                              std::inserter(comparison.missed, comparison.missed.end()));
  return comparison;
}

TEST_SUITE("library") {
  TEST_CASE("what a random program does on real threads, the checker allows") {
    const unsigned programs = 4 + seeds(36);
    unsigned varied = 0;
    for (unsigned seed = 0; seed < programs; ++seed) {
      const std::string text = library_program(seed);
      const Comparison comparison = compared(text, compiler_for(std::to_string(seed)));
      INFO("seed ", seed, "\n", text, "missed: ", fmt::format("{:#x}", fmt::join(comparison.missed, ", ")));
      CHECK(comparison.missed.empty());
      CHECK_FALSE(comparison.real.empty());
      varied += comparison.real.size() > 1 ? 1 : 0;
    }
    CHECK(varied >= programs / 4);
  }

  TEST_CASE("that comparison fails when a stand-in is broken") {
    // It gives a permit whether or not there is one.
    const auto break_try_wait = [](checker::PlainProgram& program) {
      for (std::size_t import = 0; import < program.stand_ins.size(); ++import) {
        if (program.image.imports()[import].name == "sem_trywait") program.stand_ins[import] = checker::returning(0);
      }
    };
    bool is_noticed = false;
    for (unsigned seed = 0; seed < 200 && !is_noticed; ++seed) {
      const std::string text = library_program(seed);
      if (contains(text, "sem_trywait")) is_noticed = !compared(text, "g++", break_try_wait).missed.empty();
    }
    CHECK(is_noticed);
  }
}

}  // namespace
}  // namespace lockcheck::tests
