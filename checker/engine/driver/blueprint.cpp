#include <lockcheck/checker/engine/checkpoint/run_wire.hpp>
#include <lockcheck/checker/engine/driver/blueprint.hpp>

namespace lockcheck {

LOCKCHECK_FIELDS(Scheduler, processors, priorities, inheritance, crashes)
LOCKCHECK_FIELDS(Holdings, shared, upgrade, exclusive, has_torn_pair)
LOCKCHECK_FIELDS(Stance, phase, shared, section, holdings)
LOCKCHECK_FIELDS(Traits, threads, min_threads, max_threads, admits, scheduler)

template <class Archive>
void serialize(Archive& archive, Role<int>& role) {
  auto& [name, count, start, fixed, starts_at_rest, priority, claims_progress] = role;
  archive(count, start, fixed, starts_at_rest, priority, claims_progress);
}

namespace detail {

LOCKCHECK_FIELDS(Cast, roles, role_of, parameters)

}  // namespace detail

namespace checker {

LOCKCHECK_FIELDS(WaitKey, channel, offset, bits)
LOCKCHECK_FIELDS(Action, kind, location, order, failure_order, fenced, fenced_after, may_block, is_posted, may_fail,
                 is_bookkeeping, alternatives, count, key)
LOCKCHECK_FIELDS(Edge, target, written, value, events, alternative, fate, spin, looping)
LOCKCHECK_FIELDS(IdleLocation, location, is_sampled)
LOCKCHECK_FIELDS(HeadStart, thread, way, rounds, values)
LOCKCHECK_FIELDS(Setup, bounds, layers, marks_doorway, notes_arrivals, has_fair_gates, cache_of, head_start, ranges)
LOCKCHECK_FIELDS(Blueprint, system, memory, setup, shifts)

template <class Archive>
void serialize(Archive& archive, Node& node) {
  auto& [action, standing, origin, waiting, is_assumed, keeps_turn, merged_steps, later_joins, raw, rows, first_row] =
      node;
  archive(action, static_cast<Stance&>(standing), standing.interrupts_off, standing.is_indivisible, standing.live_cells,
          waiting, is_assumed, keeps_turn, merged_steps, later_joins, raw, rows, first_row);
}

template <class Archive>
void serialize(Archive& archive, System& system) {
  auto& [shape, threads, domains, idle, is_closed, notes_arrivals, has_fair_gates, erases_dead_values, drains_at_once] =
      system;
  archive(threads, domains, idle, is_closed, notes_arrivals, has_fair_gates, erases_dead_values, drains_at_once);
}

template <class Archive>
void serialize(Archive& archive, Location& location) {
  auto& [name, initial, bytes, text, owner, is_gate, stack_of, stack_rank, is_volatile, is_clock, is_hidden,
         is_incidental, has_parts, thread_of] = location;
  archive(name, bytes, is_gate, stack_of, stack_rank, is_volatile, is_clock, is_hidden, is_incidental, has_parts,
          thread_of);
}

template <class Archive>
void serialize(Archive& archive, Shape& shape) {
  auto& [cast, traits, sections, has_final_check, locations, bounds, invariants, parameters, takes_samples,
         stores_to_part, uses_assembly, checked, starts_threads, has_exit, needs_real_values, unchecked, warnings,
         has_first_wording, backs_off, hashes_address, orders_addresses, tests_optimiser, has_optimised_build,
         is_optimised, use, fitting_uses, section_names, counts_bypass_unasked] = shape;
  archive(cast, traits, sections, has_final_check, locations, bounds, invariants, parameters, takes_samples,
          stores_to_part, uses_assembly, starts_threads, has_exit, needs_real_values, has_first_wording, backs_off);
}

namespace {

/// By location, the owner of each value of a mutex.
using Owners = std::map<std::size_t, std::map<std::uint32_t, int>>;

Owners owners_in(const System& system) {
  Owners owners;
  for (std::size_t location = 0; location < system.domains.size(); ++location) {
    const auto& owner = system.shape->locations[location].owner;
    if (!owner) continue;
    for (const Value word : system.domains[location])
      owners[location][std::uint32_t(word)] = owner(std::uint32_t(word));
  }
  return owners;
}

}  // namespace

std::string bytes_of(const Blueprint& blueprint) {
  return encoded(blueprint, *blueprint.system.shape, owners_in(blueprint.system));
}

Blueprint blueprint_from(const std::string& bytes, Shape& shape) {
  Decoder decoder(bytes);
  auto blueprint = decoder.next<Blueprint>();
  shape = decoder.next<Shape>();
  blueprint.system.shape = &shape;
  for (std::size_t location = 0; location < blueprint.system.domains.size(); ++location)
    shape.locations[location].initial = blueprint.system.domains[location][0];
  for (const auto& entry : decoder.next<Owners>())
    shape.locations[entry.first].owner = [owners = entry.second](std::uint32_t word) { return owners.at(word); };
  return blueprint;
}

Digest digest_of(Blueprint blueprint) {
  for (std::vector<Value>& domain : blueprint.system.domains) std::ranges::fill(domain, 0);
  for (Automaton& automaton : blueprint.system.threads) {
    for (Node& node : automaton) for_each_edge(node, [](Edge& edge) { edge.value = 0; });
  }
  return digest_of(encoded(blueprint, *blueprint.system.shape));
}

}  // namespace checker
}  // namespace lockcheck
