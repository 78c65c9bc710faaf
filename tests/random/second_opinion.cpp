#include <random/second_opinion.hpp>

namespace lockcheck::tests {
namespace {

template <class Test>
bool has_instruction(const Script& script, Test test) {
  return std::ranges::any_of(script.threads, [&](const Code& code) { return std::ranges::any_of(code, test); });
}

bool is_seq_cst_access(const Instruction& instruction) {
  return instruction.op < Op::fence && instruction.order == seq_cst;
}

bool is_seq_cst_fence(const Instruction& instruction) {
  return instruction.op == Op::fence && instruction.order == seq_cst;
}

Script with_weaker_fences(Script script) {
  for (Code& code : script.threads) {
    for (Instruction& instruction : code) {
      if (is_seq_cst_fence(instruction)) instruction.order = acq_rel;
    }
  }
  return script;
}

bool violates(const naive::Answer& answer, const std::string& name, const Run& run) {
  if (name == kExclusion) return answer.steps_to_conflict.has_value();
  if (name == kAssertions) return answer.assertion_fails;
  if (name == kDeadlock) return answer.deadlocks;
  if (name == kStarvation) return run.starts_threads ? answer.starves_in_lock : answer.starves;
  if (name == kRaces) return answer.sections_race;
  if (name == kWaiting) return !answer.bypass;
  throw std::invalid_argument("the naive explorer does not judge " + name);
}

bool is_cut_only_at(const Run& run, int stores) {
  return run.cut_by.size() == 1 && run.cut_by[0].name == "stores" && run.cut_by[0].limit == stores;
}

void check_property(const checker::PropertyResult& result, const Run& run, const SecondOpinion& opinion) {
  const bool is_really_violated = violates(opinion.least, result.name, run);
  CHECK(result.verdict != Verdict::incomplete);
  if (result.verdict == Verdict::violated) CHECK_MESSAGE(violates(opinion.most, result.name, run), "a false alarm");
  if (result.verdict == Verdict::holds) CHECK_MESSAGE(!is_really_violated, "a false proof");
  if (result.verdict != Verdict::holds_within_bounds) return;
  CHECK(opinion.may_be_bounded);
  CHECK(!run.cut_by.empty());
  if (is_cut_only_at(run, opinion.stores)) CHECK_MESSAGE(!is_really_violated, "a violation within the bounds");
}

}  // namespace

std::optional<SecondOpinion> second_opinion(const Script& script, Memory memory, naive::Rules rules) {
  rules.model = memory == Memory::sc ? naive::Rules::sc : memory == Memory::tso ? naive::Rules::tso : naive::Rules::cxx;
  const bool is_mixed = memory == Memory::cxx && has_instruction(script, is_seq_cst_access);
  const bool may_miss = memory == Memory::cxx && script.size() > 2 && has_instruction(script, is_seq_cst_fence);
  const bool is_exact = !is_mixed && !may_miss;
  const std::optional<naive::Answer> most = naive::explore(may_miss ? with_weaker_fences(script) : script, rules);
  if (!most) return std::nullopt;
  if (is_mixed) rules.model = naive::Rules::tso;
  const std::optional<naive::Answer> least = is_exact ? most : naive::explore(script, rules);
  if (!least) return std::nullopt;
  const bool counts = has_instruction(script, std::mem_fn(&Instruction::tallies));
  return SecondOpinion{
      *least,
      *most,
      rules.stores,
      rules.judges_waiting && script.kind != Script::program && is_exact && most->all_accesses_are_steps,
      script.kind != Script::read_write_lock,
      counts || memory != Memory::sc};
}

void check_against(const Run& run, const SecondOpinion& opinion) {
  for (const checker::PropertyResult& result : run.properties) {
    INFO(result.name, ": ", std::string(name_of(result.verdict)));
    if ((result.name == kRaces && !opinion.has_races) || (result.name == kWaiting && !opinion.has_bypass)) continue;
    if (result.bypass >= naive::kEndlessBypass) {
      CHECK(!opinion.most.bypass);
      continue;
    }
    check_property(result, run, opinion);
    if (result.name != kWaiting || !opinion.most.bypass) continue;
    if (result.verdict == Verdict::holds) CHECK(result.bypass.value_or(-1) == opinion.most.bypass.value_or(-1));
    if (result.verdict == Verdict::holds_within_bounds) CHECK(result.bypass <= opinion.most.bypass);
  }
}

}  // namespace lockcheck::tests
