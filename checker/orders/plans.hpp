// Choosing the plans to try.
#pragma once

#include <lockcheck/checker/orders/trials.hpp>

namespace lockcheck::checker {

/// For code that passes as it is: the least that each knob may be turned down to. A processor's model cannot show what
/// the compiler would do to weaker orders than acquire and release, so under one those stay.
OrderPlan floor_for(const Knobs& knobs, Memory memory);

/// The choices of a knob that are just below its place in `plan`, and not below `floor`.
std::vector<OrderPlan> just_below(const Knobs& knobs, const OrderPlan& plan, const OrderPlan& floor, std::size_t knob);

/// From a plan that passes to one that still does, and in which no knob can go lower alone.
OrderPlan lowered(Trials& trials, const Knobs& knobs, OrderPlan plan, const OrderPlan& floor);

/// For code that fails as it is: a plan that passes, is nowhere weaker, and has nothing to spare. It has one change if
/// one will do, and only such as can be patched if those will.
std::optional<OrderPlan> mending(Trials& trials, const Knobs& knobs);

}  // namespace lockcheck::checker
