#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/report/exact_texts.hpp>
#include <lockcheck/checker/report/folding.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/specs/properties.hpp>
#include <nlohmann/json.hpp>

namespace lockcheck::checker {
namespace {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json(nullptr);
}

/// JSON counts steps from 0.
Json index_of(std::size_t step) { return step == 0 ? Json(nullptr) : Json(step - 1); }

Json bindings_json(const std::vector<Binding>& bindings) {
  Json json = Json::object();
  for (const Binding& binding : bindings) json[binding.name] = binding.value;
  return json;
}

Json places_json(const std::vector<Place>& places) {
  Json json = Json::array();
  for (const Place& place : places) {
    json.push_back({{"thread", place.thread},
                    {"phase", kPhaseNames[std::size_t(place.phase)]},
                    {"state", place.state},
                    {"file", place.file},
                    {"line", place.line}});
  }
  return json;
}

Json step_json(const TraceStep& step, Sources& sources) {
  const Turn& turn = step.turn;
  std::vector<int> woken;
  for (ThreadSet rest = turn.woken; rest != 0; rest &= rest - 1) woken.push_back(std::countr_zero(rest));
  Json json{{"thread", turn.thread},
            {"kind", kTurnKindNames[std::size_t(turn.kind)]},
            {"text", step.text},
            {"variable", step.location},
            {"order", step.order},
            {"milestone", milestone_of(step)},
            {"notes", step.notes},
            {"state", step.place.state},
            {"file", step.place.file},
            {"line", step.place.line},
            {"source", sources.code_at(step.place.file, step.place.line)},
            {"changes", bindings_json(step.changes)},
            {"arrivals", places_json(step.arrivals)},
            {"read_from", index_of(step.read_from)},
            {"misses", index_of(step.misses)},
            {"alternative", turn.alternative},
            {"age", turn.age},
            {"wakes", woken},
            {"ends_doorway", turn.ends_doorway}};
  if (turn.has_overlap) json["overlap"] = std::to_string(turn.overlap_value);
  return json;
}

Json trace_json(const Trace& trace, Sources& sources) {
  Json steps = Json::array();
  for (const TraceStep& step : trace.steps) steps.push_back(step_json(step, sources));
  Json json{{"shows", kPointNames[std::size_t(trace.charge.point)]},
            {"summary", trace.summary},
            {"details", trace.details},
            {"watched", trace.charge.watched},
            {"fault", places_json({trace.fault})[0]},
            {"threads", trace.threads},
            {"start", places_json(trace.start)},
            {"variables", bindings_json(trace.variables)},
            {"unshared", trace.unshared},
            {"steps", std::move(steps)},
            {"loop_from", or_null(trace.loop_from)}};
  for (const Repeat& repeat : trace.repeats)
    json["repeats"].push_back(
        {{"from", repeat.from}, {"length", repeat.length}, {"times", std::to_string(repeat.times)}});
  if (!trace.stall.empty()) json["stall"] = trace.stall;
  if (trace.needs_unfair_primitive) json["needs_unfair_primitive"] = true;
  return json;
}

Json property_json(const PropertyResult& property, Sources& sources) {
  const bool has_bypass = property.name == specs::kBoundedWaiting.name;
  Json json{{"verdict", name_of(property.verdict)}};
  if (has_bypass) {
    json["bypass"] = or_null(property.bypass);
    json["bypass_at_least"] = property.verdict == Verdict::holds_within_bounds;
  }
  for (const RoleResult& role : property.roles) {
    json["roles"][role.name]["verdict"] = name_of(role.verdict);
    if (has_bypass) json["roles"][role.name]["bypass"] = or_null(role.bypass);
    if (role.verdict == Verdict::violated) json["roles"][role.name]["trace"] = trace_json(role.trace.value(), sources);
  }
  if (!property.notes.empty()) json["notes"] = texts_of(property.notes);
  if (property.trace) json["trace"] = trace_json(*property.trace, sources);
  return json;
}

void add_cost(const Cost& cost, Sources& sources, Json& run) {
  Json& json = run["cost"];
  json["complete"] = cost.verdict != Verdict::incomplete;
  if (cost.verdict == Verdict::incomplete) return;
  json["remote_references"] = or_null(cost.worst_case);
  json["at_least"] = cost.verdict == Verdict::holds_within_bounds;
  json["traffic_while_waiting"] = cost.traffic_while_waiting;
  if (cost.trace) json["trace"] = trace_json(*cost.trace, sources);
  if (cost.traffic_trace) json["traffic_trace"] = trace_json(*cost.traffic_trace, sources);
}

void add_stress(const StressFigures& stress, Json& run) {
  run["acquisitions"] = stress.acquisitions();
  run["violations"] = stress.violations();
  run["hung"] = stress.hung;
  run["overlaps"] = stress.overlaps;
  run["lost_updates"] = stress.lost_updates;
  run["failure"] = stress.failure.empty() ? Json(nullptr) : Json(stress.failure);
  run["seconds"] = stress.seconds;
  run["cores"] = stress.cores;
  run["per_second"] = double(stress.acquisitions()) / stress.seconds;
  run["by_thread"] = stress.by_thread;
}

Json entry_json(const Entry& entry, Sources& sources) {
  const Run& run = entry.run;
  const Source& source = entry.source;
  Json json{{"protocol", source.target}, {"threads", or_null(run.sizing.threads)}};
  if (!source.path.empty()) {
    json["source"] = {{"path", source.path},
                      {"class", source.class_name},
                      {"include", source.include_dirs},
                      {"define", source.defines},
                      {"compiler", source.compiler},
                      {"source", source.further_sources},
                      {"flag", source.flags},
                      {"compile_commands", source.compile_commands}};
    if (source.runs_main) json["source"]["main"] = true;
    for (const auto& [duty, names] : source.functions) json["source"][kDutyKeys[std::size_t(duty)]] = names;
  }
  if (run.checked) {
    json["checked"] = {
        {"class", run.checked->type}, {"calls", run.checked->calls}, {"not_called", run.checked->not_called}};
  }
  if (run.is_lock) json["use"] = name_of(run.sizing.use);
  json["roles"] = run.role_counts;
  json["parameters"] = run.sizing.parameters;
  if (entry.stress) {
    add_stress(*entry.stress, json);
    return json;
  }
  json["memory"] = name_of(run.memory);
  json["bounds"] = run.sizing.bounds;
  json["spurious_wakeups"] = run.sizing.spurious_wakeups;
  json["fair_primitives"] = run.sizing.fair_primitives;
  json["eintr"] = run.sizing.eintr;
  json["join_all"] = run.sizing.join_all;
  json["optimised"] = run.sizing.is_optimised;
  json["wording"] = run.sizing.has_first_wording ? 1 : 2;
  json["states"] = run.states;
  json["transitions"] = run.transitions;
  json["reductions"] = run.reductions;
  json["cut_by"] = Json::object();
  for (const NamedBound& bound : run.cut_by) json["cut_by"][bound.name] = bound.limit;
  json["notes"] = texts_of(run.notes);
  json["not_checked"] = run.unchecked;
  json["properties"] = Json::object();
  for (const PropertyResult& property : run.properties)
    json["properties"][property.name] = property_json(property, sources);
  if (run.cost) add_cost(*run.cost, sources, json);
  for (const ClaimOutcome& claim : entry.claims) {
    json["claims"].push_back({{"claim", claim.claim},
                              {"status", kClaimStatusNames[claim.status]},
                              {"found", claim.found},
                              {"line", claim.line},
                              {"allowed", claim.is_allowed}});
  }
  return json;
}

Json setting_json(const OrderSetting& setting) {
  return {{"file", setting.file},
          {"line", setting.line},
          {"from", setting.from ? Json(name_of(*setting.from)) : Json(nullptr)},
          {"to", name_of(setting.to)},
          {"operation", setting.operation},
          {"left_alone_for", setting.kept_for},
          {"unpatchable", setting.obstacle.empty() ? Json(nullptr) : Json(setting.obstacle)}};
}

std::string dumped(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string report_json(const Report& report) {
  Sources sources(report.include_dir);
  Json runs = Json::array();
  for (const Entry& entry : report.entries) {
    runs.push_back(entry_json(entry, sources));
    if (!report.is_replay) continue;
    runs.back()["reproduced"] = entry.departure.empty();
    runs.back()["searched_anew"] = entry.was_searched;
    if (!entry.role.empty()) runs.back()["role"] = entry.role;
  }
  return dumped(with_exact_texts({{"schema", kSchema}, {"runs", std::move(runs)}}), 1) + '\n';
}

std::string orders_json(const OrderAdvice& advice, const Source& source, const Report& report) {
  Sources sources(report.include_dir);
  Json json{{"schema", kSchema},
            {"outcome", OrderAdvice::kOutcomeNames[advice.outcome]},
            {"memory", name_of(advice.memory)},
            {"proved", advice.has_orders() && advice.is_proved()},
            {"least", advice.has_orders() && advice.is_least() && advice.kept_for().empty()},
            {"patched", advice.has_patch},
            {"notes", advice.notes}};
  if (!advice.patch_problem.empty()) json["notes"].push_back(advice.patch_problem);
  for (const char* const list : {"threads", "changes", "orders", "runs", "advised"}) json[list] = Json::array();
  for (const OrderSetting& setting : advice.settings) {
    if (setting.from != setting.to) json["changes"].push_back(setting_json(setting));
    Json& reasons = json["orders"].emplace_back(setting_json(setting))["weaker"] = Json::array();
    for (const auto& [order, objection] : setting.weaker) {
      reasons.push_back(
          {{"order", name_of(order)}, {"threads", objection.threads}, {"property", objection.property.name}});
      reasons.back().update(property_json(objection.property, sources));
    }
  }
  for (const Entry& entry : report.entries) json["runs"].push_back(entry_json(entry, sources));
  for (const Run& run : advice.has_orders() ? advice.as_advised : std::vector<Run>{}) {
    json["threads"].push_back(or_null(run.sizing.threads));
    json["advised"].push_back(entry_json({source, run}, sources));
  }
  return dumped(with_exact_texts(std::move(json)), 1) + '\n';
}

std::string page_json(const Report& report) {
  Sources sources(report.include_dir);
  Json page{{"traces", Json::array()}, {"files", Json::object()}};
  for (const Entry& entry : report.entries) {
    for (const ShownTrace& shown : traces_of(entry)) {
      page["traces"].push_back(trace_json(*shown.trace, sources));
      page["traces"].back()["title"] = title_of(entry) + ": " + shown.heading;
      page["traces"].back()["counterexample"] = shown.is_counterexample;
      const PropertyResult* const property = entry.run.find(shown.property);
      const auto is_disputed = [&](const ClaimOutcome& claim) {
        return claim.property == shown.property && claim.status == ClaimOutcome::wrong;
      };
      page["traces"].back()["urgent"] = report.claims_file.empty() ? property != nullptr && is_fault(*property)
                                                                   : std::ranges::any_of(entry.claims, is_disputed);
      const std::vector<Visibility> visibility = visibility_of(*shown.trace);
      for (std::size_t index = 0; index < visibility.size(); ++index) {
        Json& step = page["traces"].back()["steps"][index];
        step["incidental"] = visibility[index] == Visibility::incidental;
        step["falls_asleep"] = shown.trace->steps[index].falls_asleep;
      }
      std::vector<Place> places = shown.trace->start;
      for (const TraceStep& step : shown.trace->steps)
        places.insert(places.end(), step.arrivals.begin(), step.arrivals.end());
      for (const Place& place : places) {
        if (place.line != 0 && !page["files"].contains(place.file))
          page["files"][place.file] = sources.lines_of(place.file);
      }
    }
  }
  return dumped(page, -1);
}

}  // namespace lockcheck::checker
