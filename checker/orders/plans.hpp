// Choosing the plans to try.
#pragma once

#include <lockcheck/checker/orders/trials.hpp>

namespace lockcheck::checker {

/// The weakest order to try for each knob, in code that passes as written. A hardware model cannot show what the
/// compiler would do with orders weaker than acquire and release, so under one those are not tried.
OrderPlan floor_for(const Knobs& knobs, Memory memory);

/// The choices of a knob that are just below its place in `plan`, and not below `floor`.
std::vector<OrderPlan> just_below(const Knobs& knobs, const OrderPlan& plan, const OrderPlan& floor, std::size_t knob);

/// Weakens a plan that passes to a local minimum: it still passes, and no single knob can be weakened further.
OrderPlan lowered(Trials& trials, const Knobs& knobs, OrderPlan plan, const OrderPlan& floor);

/// For code that fails as written: a locally minimal plan that passes and weakens nothing. A plan with one change is
/// preferred, and so is one that can be patched.
std::optional<OrderPlan> mending(Trials& trials, const Knobs& knobs);

}  // namespace lockcheck::checker
