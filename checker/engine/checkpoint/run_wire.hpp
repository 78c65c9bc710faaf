// A finished run, as a checkpoint keeps it.
#pragma once

#include <lockcheck/checker/support/wire.hpp>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

LOCKCHECK_FIELDS(Turn, kind, thread, alternative, age, ends_doorway, has_overlap, location, overlap_value, woken)
LOCKCHECK_FIELDS(Repeat, from, length, times)
LOCKCHECK_FIELDS(Charge, point, watched, invariant, has_fair_primitives)
LOCKCHECK_FIELDS(Place, thread, phase, state, file, line)
LOCKCHECK_FIELDS(Binding, name, value)
LOCKCHECK_FIELDS(Citations, steps)
LOCKCHECK_FIELDS(TraceStep, turn, location, text, order, notes, cited, events, read_from, misses, is_incidental,
                 falls_asleep, place, arrivals, changes)
LOCKCHECK_FIELDS(Trace, charge, threads, start, variables, unshared, steps, loop_from, repeats, stall,
                 needs_unfair_primitive, is_of_sections, is_of_torn_read, overtakes, summary, fault, details, cited)
LOCKCHECK_FIELDS(Note, text, topic)
LOCKCHECK_FIELDS(RoleResult, name, verdict, bypass, trace)
LOCKCHECK_FIELDS(PropertyResult, name, verdict, bypass, roles, notes, trace)
LOCKCHECK_FIELDS(Cost, verdict, worst_case, traffic_while_waiting, trace, traffic_trace)
LOCKCHECK_FIELDS(NamedBound, name, limit)
LOCKCHECK_FIELDS(Checked, type, calls, not_called, text)
LOCKCHECK_FIELDS(Sizing, threads, roles, parameters, bounds, spurious_wakeups, has_first_wording, fair_primitives,
                 eintr, is_optimised, memory, use, join_all)
LOCKCHECK_FIELDS(Run, sizing, memory, role_counts, states, transitions, properties, cut_by, reductions, fired, notes,
                 cost, checked, unasked, unchecked, has_failed_fast, was_ended_early, is_lock, starts_threads,
                 takes_more_threads, has_weak_accesses, uses_assembly, fitting_uses)

}  // namespace lockcheck::checker
