#include <algorithm>
#include <lockcheck/checker/engine/machine/usage.hpp>

namespace lockcheck::checker {
namespace {

bool may_fail(const Node& node) {
  bool fails = false;
  for_each_edge(node, [&](const Edge& edge) { fails = fails || !edge.writes(); });
  return node.action.kind == Kind::modify && (fails || node.action.may_fail);
}

/// Gates, futex calls and waits are ordered by their own rules, whatever order they carry.
bool is_weak_atomic(const Node& node) {
  const Action& action = node.action;
  if (action.kind > Kind::modify || action.may_block || action.order == Order::plain) return false;
  return action.order != Order::seq_cst || (action.failure_order != Order::seq_cst && may_fail(node));
}

}  // namespace

std::vector<Usage> usage_of(const System& system) {
  std::vector<Usage> usages(system.domains.size());
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    for (const Node& node : system.threads[thread]) {
      const Action& action = node.action;
      if (action.is_futex_call()) usages[action.location].has_futex = true;
      if (action.is_atomic_wait(Kind::wake)) usages[action.location].has_notify = true;
      if (!touches_value(action.kind)) continue;
      Usage& usage = usages[action.location];
      if (reads(action.kind)) usage.readers |= thread_bit(thread);
      if (action.kind != Kind::load) usage.writers |= thread_bit(thread);
      if (action.kind == Kind::load || may_fail(node)) usage.stale_readers |= thread_bit(thread);
      const bool is_atomic = action.order != Order::plain;
      if (is_atomic && (action.kind == Kind::load || may_fail(node))) usage.stale_atomic_readers |= thread_bit(thread);
      usage.has_atomic_store = usage.has_atomic_store || (is_atomic && action.kind == Kind::store);
      const bool is_weak = action.order != Order::seq_cst || is_weak_atomic(node);
      bool& has_weak = reads(action.kind) ? usage.has_weak_read : usage.has_weak_write;
      has_weak = has_weak || is_weak;
      usage.has_modify = usage.has_modify || action.kind == Kind::modify || action.kind == Kind::update;
      usage.has_store = usage.has_store || action.kind == Kind::store;
      (action.order == Order::plain ? usage.has_plain : usage.has_atomic) = true;
      usage.has_release = usage.has_release || (action.kind != Kind::load && releases(action.order));
      usage.is_bookkeeping = usage.is_bookkeeping && (action.is_bookkeeping || !is_atomic);
      usage.has_seq_cst = usage.has_seq_cst || action.order == Order::seq_cst || action.failure_order == Order::seq_cst;
    }
  }
  return usages;
}

bool shares_seq_cst(const System& system) {
  const auto has_seq_cst = [](const Automaton& nodes) {
    return std::ranges::any_of(nodes, [](const Node& node) { return is_seq_cst(node.action); });
  };
  return std::ranges::count_if(system.threads, has_seq_cst) > 1;
}

bool has_weak_atomics(const System& system) {
  return std::ranges::any_of(system.threads,
                             [](const Automaton& nodes) { return std::ranges::any_of(nodes, is_weak_atomic); });
}

bool has_weak_accesses(const System& system) {
  return has_weak_atomics(system) || std::ranges::any_of(usage_of(system), &Usage::has_plain);
}

}  // namespace lockcheck::checker
