#include <fmt/format.h>

#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/decide/check.hpp>
#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/report/dot.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::cli {

ExitStatus run_graph(const Arguments& arguments, Output& output) {
  const Options& options = arguments.options;
  if (options.threads.size() > 1 || options.memory.size() > 1) {
    throw InputError("a graph is of one thread count and one memory model");
  }
  Target target = Target::named(arguments.operands[0], arguments.source, arguments.options.parameters);
  const auto threads = options.threads.empty() ? std::nullopt : std::optional(options.threads[0]);
  const auto subject = target.subjects()(checker::sizing_of(options, threads));
  const checker::Shape& shape = subject->shape();
  for (const auto& given : options.bounds) checker::require_known("bound", given.first, checker::bound_names(shape));
  const Memory memory = options.memory.empty() ? Memory::sc : options.memory[0];
  const checker::Budget budget({}, {}, options.interrupted, options.progress);
  const std::string title = fmt::format("{}, {} threads", target.source().target, shape.threads());

  if (arguments.thread) {
    if (*arguments.thread >= shape.threads())
      throw InputError(fmt::format("there is no thread {} of {}", *arguments.thread, shape.threads()));
    output.finish(checker::automaton_dot(checker::automata_of(*subject, memory, budget), *arguments.thread,
                                         fmt::format("{}: thread {}", title, *arguments.thread)));
    return kFine;
  }
  checker::Workers workers(1);
  checker::Exploration exploration(*subject, {.memory = memory, .max_states = checker::kMaxDotVertices}, budget,
                                   workers);
  try {
    exploration.run([] {});
  } catch (const checker::TooManyStates&) {
    // The picture says so, in its own words.
  }
  output.finish(checker::states_dot(exploration.search().machine(), fmt::format("{}, {}", title, name_of(memory))));
  return kFine;
}

}  // namespace lockcheck::cli
