#include <fmt/format.h>

#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/report/dot.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::cli {
namespace {

std::string drawn_as_svg(const std::string& graph) {
  const checker::ScratchDirectory folder;
  const std::string file = folder.write("graph.dot", graph);
  checker::Finished drawn;
  try {
    drawn = checker::run_process({"dot", "-Tsvg", file});
  } catch (const InputError& error) {
    throw InputError(fmt::format("SVG needs Graphviz: {}. Install it, or write a .dot file", error.what()));
  }
  if (drawn.status != 0) throw InputError("Graphviz could not draw the graph: " + drawn.err);
  return drawn.out;
}

}  // namespace

ExitStatus run_graph(const Arguments& arguments, Output& output) {
  const Options& options = arguments.options;
  if (options.threads.size() > 1 || options.memory.size() > 1 || checker::uses_named(options.uses).size() > 1) {
    throw InputError("a graph is of one thread count and one memory model, and of one use");
  }
  Target target = Target::named(arguments.operands[0], arguments.source, arguments.options.parameters);
  const auto asked = options.threads.empty() ? std::nullopt : std::optional(options.threads[0]);
  checker::Request request{checker::sizing_of(options, asked)};
  const checker::Shape shape = target.subjects()(request.sizing)->shape();
  for (const auto& given : options.bounds) checker::require_known("bound", given.first, checker::bound_names(shape));
  request.setup.bounds = options.bounds;
  const Memory memory = request.memory = options.memory.empty() ? Memory::sc : options.memory[0];
  const checker::Budget budget({}, {}, options.interrupted, options.progress);

  checker::Workers workers(1);
  checker::Runner runner(target.subjects(), request, budget, workers);
  checker::explore(runner, request, arguments.thread ? 0 : checker::kMaxDotVertices);
  const checker::Exploration& explored = runner.exploration();
  const int threads = explored.system().shape->threads();  // a program's are known only now
  if (arguments.thread >= threads)
    throw InputError(fmt::format("there is no thread {} of {}", *arguments.thread, threads));
  const std::string title = fmt::format("{}, {} threads", target.source().target, threads);
  const std::string graph =
      arguments.thread ? checker::automaton_dot(explored.system(), *arguments.thread,
                                                fmt::format("{}: thread {}", title, *arguments.thread))
                       : checker::states_dot(explored.machine(), fmt::format("{}, {}", title, name_of(memory)));
  output.finish(arguments.format == Format::svg ? drawn_as_svg(graph) : graph);
  return kFine;
}

}  // namespace lockcheck::cli
