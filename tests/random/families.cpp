#include <algorithm>
#include <array>
#include <random/families.hpp>
#include <random>
#include <sstream>
#include <tuple>

namespace lockcheck::tests {
namespace {

/// Changes the same instruction of each thread.
template <class Change>
void change_one(Script& script, std::size_t which, Change change) {
  for (Code& code : script.threads) change(code[which % code.size()]);
}

/// In each, instruction 2 has the count.
Code counting_lock(unsigned which, int tired) {
  using enum Op;
  Code code;
  switch (which) {
    case 0:  // spins under a mutex, and lets go of it when it is tired
      code = {{lock, 0, 0, 0, 2, 2},
              {store, 0, 0, 0, kReleased, kReleased},
              {exchange, 0, 1, 0, 3, 2},
              {unlock, 0, 0, 0, kAcquired, kAcquired},
              {unlock, 0, 0, 0, tired, tired}};
      break;
    case 1:  // a semaphore admits one spinner, and the holder lets the next one in
      code = {{acquire, 0, 0, 0, 2, 2},
              {store, 0, 0, 0, kReleased, kReleased},
              {cas, 0, 1, 0, 3, 2},
              {release, 0, 0, 0, kAcquired, kAcquired},
              {release, 0, 0, 0, tired, tired}};
      break;
    case 2:  // the holder of a mutex waits a while for another thread to ask
      code = {{store, 0, 1, 0, 3, 3},
              {store, 0, 0, 0, 2, 2},
              {load, 0, 0, 1, 4, 2},
              {lock, 0, 0, 0, kAcquired, kAcquired},
              {unlock, 0, 0, 0, kReleased, kReleased}};
      break;
    case 3:  // the first to come spins, and the others queue at a mutex
      code = {{exchange, 1, 1, 0, 2, 5},
              {store, 0, 0, 0, kReleased, kReleased},
              {exchange, 0, 1, 0, 3, 2},
              {store, 1, 0, 0, kAcquired, kAcquired},
              {store, 1, 0, 0, tired == 0 ? 5 : tired, 5},
              {lock, 0, 0, 0, 6, 6},
              {exchange, 0, 1, 0, 7, 6},
              {unlock, 0, 0, 0, kAcquired, kAcquired}};
      break;
    case 4:  // the holder of a mutex waits for its own flag, which the last holder may have cleared
      code = {{store, kMe, 1, 0, 3, 3},
              {exchange, 0, kMe, 0, 5, 5},
              {load, kMe, 0, 0, kAcquired, 2},
              {lock, 0, 0, 0, 2, 2},
              {store, kMe, 0, 0, kAcquired, kAcquired},
              {store, kRegister, 0, 0, 6, 6},
              {unlock, 0, 0, 0, kReleased, kReleased}};
      break;
    default:  // every thread spins, and a tired one takes a mutex to go on spinning
      code = {{load, 0, 0, 0, 2, 2},
              {store, 0, 0, 0, kReleased, kReleased},
              {exchange, 0, 1, 0, kAcquired, 2},
              {unlock, 0, 0, 0, kAcquired, kAcquired},
              {lock, 0, 0, 0, 5, 5},
              {exchange, 0, 1, 0, 3, 5}};
  }
  code[2].when_tired = 4;
  return code;
}

/// Threads are parted by bars. Wx1 stores 1 to x, and Rx1 loads x and hopes for 1.
constexpr std::array kLitmusShapes{
    "Wx1 Ry0 | Wy1 Rx0",           "Wx1 Wy1 | Ry1 Rx0",           "Wx1 Wx2 | Rx2 Rx1",
    "Wx1 Wy2 Ry1 | Wy1 Wx2 Rx1",   "Wx2 Wy1 | Ry1 Wx1 Rx2",       "Wx1 Wy1 Ry2 | Wy2 Rx0",
    "Wx1 Rx1 Ry0 | Wy1 Ry1 Rx0",   "Wx1 Wy1 Wy2 Wy3 | Ry3 Rx0",   "Wx1 Wx2 Wx3 Wx4 Wy1 | Ry1 Rx1",
    "Wx1 Wx2 Wx3 Ry0 | Wy1 Rx0",   "Wx1 | Rx1 Wy1 | Ry1 Rx0",     "Wx1 | Rx1 Ry0 | Wy1 Rx0",
    "Wx1 Wy1 | Ry1 Wy2 | Ry2 Rx0", "Wx1 Wy1 | Ry1 Wz1 | Rz1 Rx0", "Wx1 Ry0 | Wy1 Rz0 | Wz1 Rx0"};

/// Appends one access of a litmus shape, and perhaps a fence.
void add_access(Code& code, const std::string& word, std::mt19937& random) {
  const bool loads = word[0] == 'R';
  const int value = word[2] - '0';
  const int next = int(code.size()) + 1;
  const bool spins = loads && value > 0 && random() % 2 == 0;
  const Op op = random() % 5 > 0 ? (loads ? Op::load : Op::store) : (loads ? Op::cas : Op::exchange);
  code.push_back({op, word[1] - 'x', value, value, next, spins ? next - 1 : loads ? int(kFinished) : next});
  if (random() % 3 == 0) code.push_back({Op::fence, 0, 0, 0, next + 1, next + 1});
}

}  // namespace

Script with_spin_counts(Script script, unsigned seed, int patience) {
  std::mt19937 random(seed);
  const Code code = script.threads[0];
  const std::size_t shortest = std::ranges::min(script.threads, {}, &Code::size).size();
  for (std::size_t at = 0; at < code.size(); ++at) {
    const bool loops =
        code[at].otherwise >= 0 && code[at].otherwise <= int(at) && code[at].otherwise != code[at].if_equal;
    if (!loops) continue;
    const Instruction& other = code[random() % code.size()];
    const int when_tired = random() % 2 == 0 ? kGaveUp : random() % 2 == 0 ? other.if_equal : code[at].if_equal;
    change_one(script, at, [&](Instruction& spin) {
      std::tie(spin.patience, spin.when_tired) =
          std::pair(patience, when_tired < int(shortest) ? when_tired : int(kGaveUp));
    });
  }
  return script;
}

Script with_tally(Script script, unsigned seed, int modulus) {
  std::mt19937 random(seed);
  script.tally_modulus = modulus;
  const int unlucky = random() % 2 == 0 ? -1 : modulus / 2 + int(random() % unsigned(modulus / 2));
  change_one(script, random(),
             [&](Instruction& counted) { std::tie(counted.tallies, counted.unlucky) = std::pair(true, unlucky); });
  return script;
}

Script with_scans(unsigned seed) {
  Script script = random_script(seed, false, 2 + int(seed % 2));
  std::mt19937 random(seed);
  for (Code& code : script.threads) {
    const std::size_t at = random() % code.size();
    const Instruction moved = code[at];
    const int next = int(code.size());
    const int variable = int(random() % kScalars);
    code[at] = {Op::load, kNeighbour, 0, 0, next, next + 1};
    code.push_back(moved);
    code.push_back({Op::load, variable, 0, random() % 2 == 0 ? int(kMe) : 1, int(random() % 2 == 0 ? at : 0), next});
  }
  return script;
}

Script with_fences(Script script, unsigned seed) {
  for (Code& code : script.threads) {
    for (std::size_t at = 0, size = code.size(); at < size; ++at) {
      if (code[at].op == Op::fence || code[at].order != std::memory_order_seq_cst) continue;
      code[at].order = code[at].op == Op::load    ? std::memory_order_acquire
                       : code[at].op == Op::store ? std::memory_order_release
                                                  : std::memory_order_acq_rel;
      if (seed % 2 == 0) continue;
      code.push_back(code[at]);
      code[at] = {Op::fence, 0, 0, 0, int(code.size()) - 1, int(code.size()) - 1};
    }
  }
  return script;
}

Script without_sleep(Script script) {
  for (Code& code : script.threads) {
    for (Instruction& instruction : code) {
      instruction.timed = false;
      if (instruction.op == Op::futex_wait) {
        instruction.op = Op::exchange;
      } else if (instruction.op == Op::futex_wake || instruction.op >= Op::wait) {
        instruction.op = Op::fence;
      }
    }
  }
  return script;
}

Script counting_lock_script(unsigned seed, bool weak_orders, int threads, int patience) {
  constexpr std::array<int, 4> kWhenTired{0, 0, kGaveUp, kAcquired};
  std::mt19937 random(seed);
  const unsigned which = random() % (threads == 2 ? 6 : 5);
  Code code = counting_lock(which, kWhenTired[random() % kWhenTired.size()]);
  code[2].patience = patience;
  return varied({Script::lock, std::vector<Code>(threads, code)}, seed, weak_orders);
}

Script litmus_script(unsigned seed, int most_threads) {
  constexpr int kWitness = 3;
  std::mt19937 random(seed);
  Script script{Script::program, {Code{}}};
  std::vector<std::string> shapes(kLitmusShapes.begin(), kLitmusShapes.end());
  std::erase_if(shapes, [&](const std::string& shape) { return std::ranges::count(shape, '|') >= most_threads; });
  std::istringstream words(shapes[random() % shapes.size()]);
  for (std::string word; words >> word;) {
    if (word == "|") {
      script.threads.push_back({{Op::fence}});  // its role starts after this
    } else {
      add_access(script.threads.back(), word, random);
    }
  }
  for (int me = 0; me < script.size(); ++me) {
    Code& code = script.threads[me];
    for (Instruction& instruction : code) instruction.order = random_order(instruction.op, random());
    // Those whose hopes were fulfilled count up the witness in turn, and the last asserts that it cannot.
    code.push_back({Op::cas, kWitness, me + 1, me, kFinished, kFinished, std::memory_order_relaxed});
    if (me + 1 < script.size()) continue;
    code.back().if_equal = int(code.size());
    code.push_back({.variable = kWitness,
                    .if_equal = kFinished,
                    .otherwise = kFinished,
                    .order = std::memory_order_relaxed,
                    .asserts = true});
  }
  return script;
}

}  // namespace lockcheck::tests
