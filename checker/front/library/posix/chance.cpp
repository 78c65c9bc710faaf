// Stand-ins for random numbers. Most are choices, of which the search tries a few.
//
// But a program that gives a seed may count on the numbers that follow from it, so it gets those. After
// kMostSeededDraws they are choices again, or a program that runs for ever would never repeat a state.
#include <climits>
#include <cstdlib>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>

namespace lockcheck::checker {
namespace {

constexpr unsigned kMostSeededDraws = 64;

/// 0, 1, 2 and so on, and last the greatest, for as many as the bound `samples` says.
StandIn random_up_to(std::uint64_t greatest) {
  return {0, [greatest](Runtime& runtime, const Arguments& /*arguments*/) {
            runtime.shape().takes_samples = true;
            const int samples = runtime.shape().bounds[kSamplesBound].limit;
            const Action drawing{.kind = Kind::local, .alternatives = samples};
            const int drawn = runtime.perform(drawing, {kDrawsSample.data(), runtime.site()}).alternative;
            return drawn == samples - 1 ? greatest : std::uint64_t(drawn);
          }};
}

std::uint64_t draw_sample(Runtime& runtime) { return random_up_to(RAND_MAX).run(runtime, {}); }

/// A seed from the clock differs from run to run, so it fixes nothing.
std::uint64_t draw_from_own_seed(Runtime& runtime, const Arguments& arguments) {
  ThreadRecord& record = runtime.record();
  if (record.has_read_clock || record.seeded_draws == kMostSeededDraws) return draw_sample(runtime);
  auto seed = runtime.read<unsigned>(arguments[0]);
  const int number = rand_r(&seed);
  runtime.write(arguments[0], seed);
  ++record.seeded_draws;
  return std::uint64_t(number);
}

/// One of the library's generators. Its location has the seed in its upper half, and below that one more than the
/// number of draws; or 0, while the numbers are choices.
struct Generator {
  Address key;
  std::vector<std::string> seeders;
  std::vector<std::string> drawers;
  long (*number_after)(unsigned seed, unsigned draws);

  Value enter(Runtime& runtime, const char* remark) const {
    const LocationId location = runtime.cells().hidden(key, [&] {
      return Location{.name = "(" + drawers[0] + ")", .text = {}, .is_hidden = true, .is_incidental = true};
    });
    const Value word =
        runtime.perform({.kind = Kind::update, .location = location, .is_bookkeeping = true}, {remark, runtime.site()})
            .value;
    runtime.remark(remark, false);
    return word;
  }

  std::uint64_t seed(Runtime& runtime, unsigned seed) const {
    enter(runtime, "seeds the generator");
    runtime.wrote(runtime.record().has_read_clock ? 0 : Value{seed} << 32U | 1U);
    return 0;
  }

  std::uint64_t draw(Runtime& runtime) const {
    const bool may_be_seeded = std::ranges::any_of(runtime.image().imports(), [&](const Image::Import& import) {
      return std::ranges::count(seeders, import.name) > 0;
    });
    const Value word = may_be_seeded ? enter(runtime, "asks the generator") : 0;
    if (word == 0) return draw_sample(runtime);
    runtime.wrote(unsigned(word) == kMostSeededDraws ? 0 : word + 1);
    return std::uint64_t(number_after(unsigned(word >> 32U), unsigned(word)));
  }
};

long random_after(unsigned seed, unsigned draws) {
  std::array<std::int32_t, 32> table{};  // the size of the one behind rand()
  random_data state{};
  initstate_r(seed, reinterpret_cast<char*>(table.data()), sizeof table, &state);
  std::int32_t number = 0;
  while (draws-- > 0) random_r(&state, &number);
  return number;
}

long lrand48_after(unsigned seed, unsigned draws) {
  drand48_data state{};
  srand48_r(seed, &state);
  long number = 0;
  while (draws-- > 0) lrand48_r(&state, &number);
  return number;
}

}  // namespace

void add_chance(StandIns& all) {
  add_all(all, {"rand", "rand_r", "random", "lrand48"}, random_up_to(RAND_MAX));
  all["arc4random"] = random_up_to(UINT_MAX);
  add_all(all, {"srand", "srandom", "srand48"}, returning(0));
}

void add_seeds(StandIns& all) {
  all["rand_r"] = {1, draw_from_own_seed};
  for (const Generator& generator :
       {Generator{hidden_key::kFirstGenerator, {"srand", "srandom"}, {"rand", "random"}, random_after},
        Generator{hidden_key::kFirstGenerator + 1, {"srand48"}, {"lrand48"}, lrand48_after}}) {
    for (const std::string& name : generator.seeders)
      all[name] = {1, [generator](Runtime& runtime, const Arguments& arguments) {
                     return generator.seed(runtime, unsigned(arguments[0]));
                   }};
    for (const std::string& name : generator.drawers)
      all[name] = {0,
                   [generator](Runtime& runtime, const Arguments& /*arguments*/) { return generator.draw(runtime); }};
  }
}

}  // namespace lockcheck::checker
