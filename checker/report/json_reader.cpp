#include <fmt/format.h>

#include <charconv>
#include <lockcheck/checker/report/exact_texts.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <nlohmann/json.hpp>

namespace lockcheck::checker {
namespace {

using Json = nlohmann::ordered_json;

template <class Enum, std::size_t Size>
Enum named(const Json& json, const char* key, const std::array<std::string_view, Size>& names) {
  const auto name = json.at(key).get<std::string>();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw InputError(fmt::format("the report has an unknown {}: '{}'", key, name));
  return Enum(found - names.begin());
}

int number_below(const Json& json, const char* what, std::size_t limit) {
  if (!json.is_number_unsigned() || json.get<std::size_t>() >= limit) {
    throw InputError(fmt::format("the report's '{}' must be a whole number below {}", what, limit));
  }
  return json.get<int>();
}

/// It may need 64 bits, so it is a string.
std::uint64_t large_number(const Json& json, const char* key) {
  const auto text = json.at(key).get<std::string>();
  std::uint64_t number = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || rest != text.data() + text.size())
    throw InputError(fmt::format("the report's '{}' must be a whole number, in quotes", key));
  return number;
}

TraceStep read_step(const Json& json, int threads) {
  constexpr std::size_t kByte = 256;
  TraceStep step;
  step.turn.kind = named<TurnKind>(json, "kind", kTurnKindNames);
  step.turn.thread = std::uint8_t(number_below(json.at("thread"), "thread", threads));
  step.turn.alternative = std::uint8_t(number_below(json.at("alternative"), "alternative", kByte));
  step.turn.age = std::uint8_t(number_below(json.at("age"), "age", kByte));
  for (const Json& woken : json.at("wakes")) step.turn.woken |= thread_bit(number_below(woken, "wakes", threads));
  json.at("ends_doorway").get_to(step.turn.ends_doorway);
  step.turn.has_overlap = json.contains("overlap");
  if (step.turn.has_overlap) step.turn.overlap_value = large_number(json, "overlap");
  json.at("variable").get_to(step.location);
  json.at("text").get_to(step.text);
  json.at("order").get_to(step.order);
  return step;
}

Repeat read_repeat(const Json& json, const Trace& trace) {
  Repeat repeat;
  repeat.from = number_below(json.at("from"), "from", trace.steps.size());
  const std::size_t end = trace.loop_from > repeat.from ? *trace.loop_from : trace.steps.size();
  repeat.length = number_below(json.at("length"), "length", end - repeat.from + 1);
  repeat.times = large_number(json, "times");
  if (repeat.times == 0 || repeat.length == 0)
    throw InputError("the 'length' and the 'times' of a repeat in the report must be whole numbers from 1 up");
  if (!trace.repeats.empty() && repeat.from < trace.repeats.back().from + trace.repeats.back().length)
    throw InputError("the report's repeats must be in order, and must not overlap");
  return repeat;
}

Trace read_trace(const Json& json, const std::string& property, int threads) {
  Trace trace;
  trace.charge = {named<Point>(json, "shows", kPointNames), number_below(json.at("watched"), "watched", threads),
                  property};
  json.at("unshared").get_to(trace.unshared);
  for (const Json& step : json.at("steps")) trace.steps.push_back(read_step(step, threads));
  if (!json.at("loop_from").is_null())
    trace.loop_from = number_below(json.at("loop_from"), "loop_from", trace.steps.size());
  for (const Json& repeat : json.value("repeats", Json::array())) trace.repeats.push_back(read_repeat(repeat, trace));
  return trace;
}

Entry read_entry(const Json& json) {
  Entry entry;
  json.at("protocol").get_to(entry.source.target);
  if (json.contains("source")) {
    const Json& source = json.at("source");
    source.at("path").get_to(entry.source.path);
    source.at("class").get_to(entry.source.class_name);
    source.at("include").get_to(entry.source.include_dirs);
    source.at("define").get_to(entry.source.defines);
    source.at("compiler").get_to(entry.source.compiler);
    using Words = std::vector<std::string>;
    entry.source.further_sources = source.value("source", Words{});
    entry.source.flags = source.value("flag", Words{});
    entry.source.compile_commands = source.value("compile_commands", "");
    entry.source.runs_main = source.value("main", false);
    for (std::size_t duty = 0; duty < kDutyKeys.size(); ++duty) {
      if (const Words names = source.value(kDutyKeys[duty], Words{}); !names.empty())
        entry.source.functions[Duty(duty)] = names;
    }
  }
  entry.run.memory = named<Memory>(json, "memory", kMemoryNames);
  Sizing& sizing = entry.run.sizing;
  sizing.threads = number_below(json.at("threads"), "threads", kMostThreads + 1);
  json.at("roles").get_to(sizing.roles);
  json.at("parameters").get_to(sizing.parameters);
  json.at("bounds").get_to(sizing.bounds);
  json.at("spurious_wakeups").get_to(sizing.spurious_wakeups);
  sizing.fair_primitives = json.value("fair_primitives", false);
  if (json.contains("use")) sizing.use = named<specs::Use>(json, "use", specs::kUseNames);
  sizing.eintr = json.value("eintr", false);
  sizing.join_all = json.value("join_all", false);
  sizing.is_optimised = json.value("optimised", false);
  sizing.has_first_wording = json.value("wording", 1) == 1;
  entry.run.role_counts = sizing.roles;
  return entry;
}

std::vector<SavedTrace> read_report(const Json& report) {
  if (!report.is_object() || !report.contains("schema") || !report.at("schema").is_number_integer()) {
    throw InputError("this is not a lockcheck report: it has no schema number");
  }
  if (const auto schema = report.at("schema").get<long long>(); schema != kSchema) {
    throw InputError(fmt::format("the report has schema {}, and this lockcheck reads schema {}{}", schema, kSchema,
                                 schema > kSchema ? "; it needs a newer version of lockcheck" : ""));
  }
  std::vector<SavedTrace> saved;
  for (const Json& run : report.at("runs")) {
    if (run.contains("acquisitions")) continue;
    const Entry entry = read_entry(run);
    for (const auto& property : run.at("properties").items()) {
      if (property.value().at("verdict") != name_of(Verdict::violated)) continue;
      const auto add = [&](const Json& trace, const std::string& role) {
        saved.push_back({entry, property.key(), read_trace(trace, property.key(), *entry.run.sizing.threads)});
        saved.back().entry.role = role;
        saved.back().trace.charge.has_fair_primitives = entry.run.sizing.fair_primitives;
      };
      const Json& trace = property.value().at("trace");
      add(trace, "");
      const Json roles = property.value().value("roles", Json::object());
      for (const auto& role : roles.items()) {
        if (role.value().contains("trace") && role.value().at("trace") != trace)
          add(role.value().at("trace"), role.key());
      }
    }
  }
  return saved;
}

}  // namespace

std::vector<SavedTrace> read_counterexamples(const std::string& text) {
  const auto cause = [](const Json::exception& error) {
    const std::string_view message = error.what();
    return message.substr(message.find("] ") + 2);
  };
  try {
    return read_report(as_first_written(Json::parse(text)));
  } catch (const Json::parse_error& error) {
    throw InputError(
        fmt::format("the report is truncated, or is not the JSON that 'check --format json' writes: {}", cause(error)));
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("the report is damaged: {}", cause(error)));
  }
}

}  // namespace lockcheck::checker
