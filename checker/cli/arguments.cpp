#include <fmt/format.h>

#include <boost/program_options.hpp>
#include <climits>
#include <lockcheck/checker/cli/arguments.hpp>
#include <lockcheck/checker/cli/values.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <sstream>

namespace lockcheck::cli {
namespace {

namespace po = boost::program_options;
using Words = std::vector<std::string>;

constexpr int kAny = INT_MAX;
constexpr std::array kFormatNames{"text", "json", "junit", "html", "dot", "svg"};

struct CommandInfo {
  Command command;
  const char* name;
  const char* operands;
  int least_operands;
  int most_operands;
  Set<Format> formats;
  const char* summary;
};

constexpr Set<Format> kReportFormats{Format::text, Format::json, Format::junit, Format::html};
constexpr std::array kCommands{
    CommandInfo{Command::list, "list", "", 0, 0, {Format::text, Format::json}, "show the catalogue"},
    CommandInfo{
        Command::show, "show", "NAME", 1, 1, {Format::text}, "print an entry's source, or a client's, to start from"},
    CommandInfo{Command::check, "check", "NAME|FILE...", 1, kAny, kReportFormats,
                "prove its properties, or print counterexamples"},
    CommandInfo{Command::orders,
                "orders",
                "NAME|FILE",
                1,
                1,
                {Format::text, Format::json},
                "find the memory orders that it needs"},
    CommandInfo{Command::stress, "stress", "NAME|FILE", 1, 1, kReportFormats, "run it on real cores"},
    CommandInfo{Command::verify, "verify", "CLAIMS.toml", 1, 1, kReportFormats, "check the claims of a file"},
    CommandInfo{Command::replay, "replay", "REPORT.json [NAME|FILE]", 1, 2, kReportFormats,
                "run saved counterexamples on today's code"},
    CommandInfo{Command::graph,
                "graph",
                "NAME|FILE",
                1,
                1,
                {Format::dot, Format::svg},
                "draw the state graph, or a thread's automaton"},
    CommandInfo{Command::bench,
                "bench",
                "NAME|FILE...",
                1,
                kAny,
                {Format::text, Format::json, Format::html},
                "measure locks beside std::mutex"},
    CommandInfo{Command::doctor,
                "doctor",
                "[--compiler CXX]",
                0,
                0,
                {Format::text},
                "test that lockcheck works with your compiler"},
};

struct Flag {
  const char* names;  ///< as Boost wants them: "long,s"
  const char* value;  ///< null for a switch
  Set<Command> commands;
  const char* summary;
};

constexpr Set<Command> kLoaders{Command::check, Command::orders, Command::stress, Command::graph, Command::bench};
constexpr Set<Command> kBuilders{Command::check, Command::orders, Command::stress,
                                 Command::graph, Command::bench,  Command::verify};
constexpr Set<Command> kJudges{Command::check, Command::verify};
constexpr Set<Command> kSearchers{Command::check, Command::orders, Command::verify};
constexpr Set<Command> kLimited{Command::check, Command::orders, Command::verify, Command::replay};
constexpr Set<Command> kModellers{Command::check, Command::orders, Command::graph};
constexpr Set<Command> kAll{Command::list,   Command::show,   Command::check, Command::orders, Command::stress,
                            Command::verify, Command::replay, Command::graph, Command::bench,  Command::doctor};
constexpr std::array kFlags{
    Flag{"threads,n", "N[,N...]", kLoaders, "thread counts, up to 16"},
    Flag{"memory", "MODEL", kModellers, "sc, tso, pso, c++, safe or regular; may be a list"},
    Flag{"use",
         "NAME",
         {Command::check, Command::orders, Command::stress, Command::graph},
         "rounds, nested, free, churn, recursive, or all (the first four); may be a list"},
    Flag{"property", "P", {Command::check, Command::replay}, "only this property; may be repeated"},
    Flag{"property", "P", {Command::orders}, "keep this property too, such as first-come-first-served"},
    Flag{"patch", "PATH", {Command::orders}, "write the changes as a unified diff"},
    Flag{"stress", nullptr, {Command::check}, "go on to stress what was verified"},
    Flag{"cost", nullptr, {Command::check}, "count remote memory references"},
    Flag{"bound", "NAME=V", kModellers, "change a bound"},
    Flag{"role", "NAME=N", kLoaders, "how many threads play a role"},
    Flag{"set", "NAME=V", kLoaders, "set a parameter of the protocol"},
    Flag{"no-spurious", nullptr, kModellers, "no spurious wake-ups"},
    Flag{"eintr", nullptr, kModellers, "a signal may interrupt a wait"},
    Flag{"join-all", nullptr, kModellers, "when main returns, it first waits for every thread"},
    Flag{"fair-primitives", nullptr, kSearchers, "a waiter gets a mutex that is free again and again"},
    Flag{"require-proof", nullptr, kSearchers, "status 3 for holds-within-bounds"},
    Flag{"allow-unfair", nullptr, kJudges, "starvation and overtaking do not make the status 1"},
    Flag{"full",
         nullptr,
         {Command::check, Command::orders, Command::verify, Command::replay},
         "print every trace, with every step"},
    Flag{"fail-fast", nullptr, kJudges, "stop at the first violation"},
    Flag{"verbose", nullptr, kSearchers, "log each attempt, and report the reductions"},
    Flag{"no-reduction", nullptr, kSearchers, "switch the reductions off; 'lockcheck help layers' says which"},
    Flag{"disable", "LAYER", kSearchers, "switch one reduction or abstraction off; see 'lockcheck help layers'"},
    Flag{"workers", "W", kLimited, "search threads (default: one a core)"},
    Flag{"max-memory", "SIZE", kLimited, "such as 4G, for each rank (default: what is available)"},
    Flag{"timeout", "SECONDS", kLimited, "for all runs together"},
    Flag{"checkpoint", "DIR", kJudges, "save the work here now and then, and go on from it"},
    Flag{"seconds", "S", {Command::check, Command::stress, Command::bench}, "how long each real run lasts"},
    Flag{"repeats", "R", {Command::bench}, "runs for each figure (default 5)"},
    Flag{"thread", "T", {Command::graph}, "draw this thread's automaton"},
    Flag{"class", "C", kLoaders, "the class in FILE, if there are several"},
    Flag{"main",
         nullptr,
         {Command::check, Command::orders, Command::stress, Command::graph},
         "run FILE's main(), even if it has a lock"},
    Flag{"lock", "F", kLoaders, "the member or function that takes the lock"},
    Flag{"try-lock", "F", kLoaders, "one that tries to; like --lock, it may be repeated"},
    Flag{"unlock", "F", kLoaders, "the one that releases it; with this, only those named are called"},
    Flag{"lock-shared", "F", kLoaders, "as --lock, for a reader"},
    Flag{"try-lock-shared", "F", kLoaders, "as --try-lock, for a reader"},
    Flag{"unlock-shared", "F", kLoaders, "as --unlock, for a reader"},
    Flag{"lock-upgrade", "F", kLoaders, "as --lock, for a reader that may upgrade later"},
    Flag{"unlock-upgrade", "F", kLoaders, "as --unlock, for such a reader"},
    Flag{"upgrade", "F", kLoaders, "one that turns a reader into the writer"},
    Flag{"try-upgrade", "F", kLoaders, "one that tries to"},
    Flag{"downgrade", "F", kLoaders, "one that turns the writer into a reader"},
    Flag{"read-begin", "F", kLoaders, "one that begins an optimistic read, as in a seqlock"},
    Flag{"read-validate", "F", kLoaders, "one that says whether that read was valid"},
    Flag{"init", "F", kLoaders, "the one that sets the lock up"},
    Flag{"source", "FILE", kBuilders, "compile this file too"},
    Flag{"flag", "X", kBuilders, "any flag for the compiler, as in --flag=-std=c++17"},
    Flag{"flag",
         "X",
         {Command::doctor, Command::replay},
         "a flag that chooses the library, as in --flag=-stdlib=libc++"},
    Flag{"compile-commands", "PATH", kBuilders, "take FILE's flags from this compile_commands.json"},
    Flag{"include,I", "DIR", kBuilders, "look for FILE's headers here too"},
    Flag{"define,D", "MACRO[=V]", kBuilders, "define a macro for FILE"},
    Flag{"compiler",
         "CXX",
         {Command::check, Command::orders, Command::stress, Command::verify, Command::replay, Command::graph,
          Command::bench, Command::doctor},
         "g++ or clang++ (default: $LOCKCHECK_CXX, or c++)"},
    Flag{"format", "FORMAT", kAll, "of the report (default: text, or by the ending of --output)"},
    Flag{"output,o", "PATH", kAll, "write the report to a file"},
    Flag{"help,h", nullptr, kAll, "show this"},
};

const char* program_name(bool is_mpi) { return is_mpi ? "lockcheck-mpi" : "lockcheck"; }

std::string overview(bool is_mpi) {
  const char* const program = program_name(is_mpi);
  std::string text = is_mpi ? "lockcheck-mpi shares the searches of lockcheck among the ranks that mpirun starts.\n\n"
                            : "lockcheck proves locks right, or shows the schedule that breaks them.\n\n";
  for (const CommandInfo& info : kCommands) {
    if (is_mpi && !kJudges.has(info.command)) continue;
    text += fmt::format("  {} {:31} {}\n", program, fmt::format("{} {}", info.name, info.operands), info.summary);
  }
  return text + fmt::format(
                    "\n'{0} help COMMAND' lists a command's flags, and --version gives the version.\n"
                    "'{0} help layers' lists the reductions and abstractions.\n"
                    "Exit status: 0 nothing violated, 1 violated, 2 bad usage or input, 3 incomplete.\n",
                    program);
}

std::string layers_text() {
  std::string text =
      "A layer is a reduction or an abstraction of the search. --disable LAYER switches one off, and may be repeated.\n"
      "An exact layer changes no verdict. One that adds runs can still prove. One that drops runs can only refute.\n"
      "Each entry gives the name, the standard term and the effect, and then says when the layer applies.\n";
  for (const checker::LayerInfo& info : checker::kLayers) {
    text += fmt::format("\n{} ({}; {})\n  {}\n", info.name, info.term, checker::kEffectNames[std::size_t(info.effect)],
                        info.applies);
  }
  return text + fmt::format(
                    "\n--no-reduction switches off {}.\n"
                    "Even if disabled, seq-cst-in-order is used for the bypass, and sequential-runs for the values of "
                    "a safe register.\n",
                    checker::listed(names_of(checker::kReductions)));
}

po::options_description flags_of(const CommandInfo& info) {
  constexpr unsigned kLineLength = 200;  // the output fits it to the terminal
  po::options_description flags(fmt::format("lockcheck {} {}: {}\n\nFlags", info.name, info.operands, info.summary),
                                kLineLength);
  for (const Flag& flag : kFlags) {
    if (!flag.commands.has(info.command)) continue;
    if (flag.value == nullptr) {
      flags.add_options()(flag.names, flag.summary);
    } else {
      flags.add_options()(flag.names, po::value<Words>()->value_name(flag.value), flag.summary);
    }
  }
  return flags;
}

/// As opposed to a negative number, or to "-" for the standard output.
bool is_flag(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && (word[1] == '-' || std::isalpha(std::uint8_t(word[1])) != 0);
}

class Given {
 public:
  Given(const po::options_description& flags, const Words& words) {
    try {
      const auto style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
      const po::parsed_options parsed = po::command_line_parser(words).options(flags).style(style).run();
      operands_ = po::collect_unrecognized(parsed.options, po::include_positional);
      for (const po::option& option : parsed.options) {
        // Boost would take the next flag for the value. A flag for the compiler is meant to look like one.
        if (option.original_tokens.size() > 1 && option.string_key != "flag" && is_flag(option.original_tokens[1]))
          throw InputError(
              fmt::format("--{} needs a value, and {} is a flag", option.string_key, option.original_tokens[1]));
        Words& values = values_[option.string_key];
        values.insert(values.end(), option.value.begin(), option.value.end());
      }
    } catch (const po::unknown_option& error) {
      for (const Flag& flag : kFlags) {
        const std::string_view names = flag.names;
        if (error.get_option_name().substr(0, error.get_option_name().find('=')) !=
            "--" + std::string(names.substr(0, names.find(','))))
          continue;
        throw InputError("this command does not take " + error.get_option_name() +
                         "; --help lists the flags that it does");
      }
      Words known;
      for (const auto& option : flags.options()) known.push_back("--" + option->long_name());
      throw InputError(checker::unknown_word("flag", error.get_option_name(), known));
    } catch (const po::error& error) {
      throw InputError(error.what());
    }
  }

  [[nodiscard]] const Words& operands() const { return operands_; }
  [[nodiscard]] bool has(const std::string& flag) const { return values_.contains(flag); }
  [[nodiscard]] Words all(const std::string& flag) const { return has(flag) ? values_.at(flag) : Words{}; }
  [[nodiscard]] std::string one(const std::string& flag) const {
    const Words values = all(flag);
    if (values.size() > 1) throw InputError("--" + flag + " is given more than once");
    if (values.size() == 1 && values[0].empty()) throw InputError("--" + flag + " is given an empty value");
    return values.empty() ? "" : values[0];
  }

 private:
  Words operands_;
  std::map<std::string, Words> values_;
};

Options options_of(const Given& given) {
  constexpr int kMaxWorkers = 256;
  Options options;
  for (const std::string& item : split_lists(given.all("threads"))) {
    options.threads.push_back(parse_number("-n", item, 1, kMaxThreads));
  }
  for (const std::string& item : split_lists(given.all("memory")))
    options.memory.push_back(checker::memory_named(item));
  options.properties = split_lists(given.all("property"));
  options.uses = split_lists(given.all("use"));
  checker::uses_named(options.uses);
  options.bounds = parse_settings("--bound", given.all("bound"));
  options.roles = parse_settings("--role", given.all("role"));
  options.parameters = parse_settings("--set", given.all("set"));
  options.spurious_wakeups = !given.has("no-spurious");
  options.require_proof = given.has("require-proof");
  options.reduce = !given.has("no-reduction");
  options.disabled = split_lists(given.all("disable"));
  checker::layers_named(options.disabled);
  options.fail_fast = given.has("fail-fast");
  options.allow_unfair = given.has("allow-unfair");
  options.fair_primitives = given.has("fair-primitives");
  options.eintr = given.has("eintr");
  options.join_all = given.has("join-all");
  options.cost = given.has("cost");
  if (given.has("workers")) options.workers = parse_number("--workers", given.one("workers"), 1, kMaxWorkers);
  if (given.has("max-memory")) options.max_memory = parse_bytes("--max-memory", given.one("max-memory"));
  if (given.has("timeout"))
    options.timeout = std::chrono::duration<double>(parse_seconds("--timeout", given.one("timeout")));
  return options;
}

checker::Source source_of(const Given& given) {
  checker::Source source{"", given.one("class"), given.all("include"), given.all("define"), given.one("compiler")};
  for (std::size_t duty = 0; duty < checker::kDutyFlags.size(); ++duty) {
    const char* const flag = checker::kDutyFlags[duty];
    if (given.has(flag))
      source.functions[checker::Duty(duty)] =
          checker::Duty(duty) == checker::Duty::init ? Words{given.one(flag)} : given.all(flag);
  }
  source.is_repeatable = given.has("checkpoint");
  source.runs_main = given.has("main") || given.has("join-all");
  source.further_sources = given.all("source");
  source.flags = given.all("flag");
  source.compile_commands = given.one("compile-commands");
  return source;
}

Format format_of(const Given& given, const CommandInfo& info) {
  const std::string output = given.one("output");
  std::string name = given.one("format");
  Words known;
  for (std::size_t format = 0; format < kFormatNames.size(); ++format) {
    if (!info.formats.has(Format(format))) continue;
    known.emplace_back(kFormatNames[format]);
    if (name.empty() && output.ends_with(Format(format) == Format::junit ? ".xml" : "." + known.back()))
      name = known.back();
  }
  for (const char* const picture : {".png", ".pdf", ".jpg", ".jpeg", ".gif", ".ps", ".eps", ".svg"}) {
    if (name.empty() && output.ends_with(picture))
      throw InputError(
          fmt::format("{} cannot write a {} file; its formats are {}", info.name, picture, checker::listed(known)));
  }
  if (name == "xml") name = "junit";
  if (name.empty()) name = known[0];
  checker::require_known("format", name, known);
  return Format(std::ranges::find(kFormatNames, name) - kFormatNames.begin());
}

Arguments showing(std::string text) {
  Arguments arguments;
  arguments.help = std::move(text);
  return arguments;
}

}  // namespace

Arguments parse_arguments(const Words& words, bool is_mpi) {
  constexpr int kMaxRepeats = 1000;
  if (words.empty()) throw InputError("no command given\n\n" + overview(is_mpi));
  if (words == Words{"help", "layers"}) return showing(layers_text());
  if (words[0] == "help" && words.size() > 1 && words[1] != "help" && !words[1].starts_with('-'))
    return parse_arguments({words[1], "--help"}, is_mpi);
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") return showing(overview(is_mpi));
  if (words[0] == "--version") return showing("lockcheck " LOCKCHECK_VERSION "\n");
  Words names;
  for (const CommandInfo& info : kCommands) names.emplace_back(info.name);
  checker::require_known("command", words[0], names);
  const CommandInfo& info = kCommands[std::ranges::find(names, words[0]) - names.begin()];
  if (is_mpi && !kJudges.has(info.command))
    throw InputError("lockcheck-mpi runs only check and verify; for " + words[0] + ", use lockcheck");
  const po::options_description flags = flags_of(info);
  const Given given(flags, {words.begin() + 1, words.end()});
  if (given.has("help")) {
    std::ostringstream text;
    text << flags;
    return showing(text.str());
  }
  const int operands = int(given.operands().size());
  if (operands < info.least_operands) throw InputError(fmt::format("usage: lockcheck {} {}", info.name, info.operands));
  if (operands > info.most_operands) {
    throw InputError(fmt::format("unexpected '{}'; usage: lockcheck {} {}", given.operands()[info.most_operands],
                                 info.name, info.operands));
  }
  Arguments arguments;
  arguments.command = info.command;
  arguments.words = words;
  arguments.operands = given.operands();
  arguments.source = source_of(given);
  arguments.options = options_of(given);
  arguments.source.timeout = arguments.options.timeout;
  arguments.format = format_of(given, info);
  arguments.output = given.one("output");
  arguments.patch = given.one("patch");
  arguments.checkpoint = given.one("checkpoint");
  arguments.verbose = given.has("verbose");
  arguments.full = given.has("full");
  arguments.stress = given.has("stress");
  if (given.has("seconds")) arguments.seconds = parse_seconds("--seconds", given.one("seconds"));
  if (given.has("repeats")) arguments.repeats = parse_number("--repeats", given.one("repeats"), 1, kMaxRepeats);
  if (given.has("thread"))
    arguments.thread = parse_number("--thread", given.one("thread"), 0, checker::kMostThreads - 1);
  return arguments;
}

}  // namespace lockcheck::cli
