#include <lockcheck/checker/orders/plans.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

OrderPlan with(OrderPlan plan, std::size_t knob, Order order) {
  plan[knob] = order;
  return plan;
}

/// The strongest choice below seq_cst. For an added fence, that is no fence.
Order pairing_order(const Knob& knob) { return knob.choices().rbegin()[1]; }

/// With each knob that `admits` raised to `target(knob)`, if it is weaker.
template <class Admits, class Target>
OrderPlan raised(const Knobs& knobs, Admits admits, Target target) {
  OrderPlan plan = knobs.original();
  for (std::size_t index = 0; index < plan.size(); ++index) {
    if (admits(knobs.all()[index])) plan[index] = std::max(plan[index], target(knobs.all()[index]));
  }
  return plan;
}

template <class Admits>
std::optional<OrderPlan> with_one_change(Trials& trials, const Knobs& knobs, Admits admits) {
  const OrderPlan original = knobs.original();
  for (const Order order : {Order::acquire, Order::release, Order::acq_rel, Order::seq_cst}) {
    for (std::size_t index = 0; index < original.size(); ++index) {
      const Knob& knob = knobs.all()[index];
      const bool is_stronger = order != original[index] && is_at_most(original[index], order);
      if (admits(knob) && is_stronger && std::ranges::count(knob.choices(), order) > 0 &&
          trials.passes(knobs, with(original, index, order)))
        return with(original, index, order);
    }
  }
  return std::nullopt;
}

}  // namespace

OrderPlan floor_for(const Knobs& knobs, Memory memory) {
  OrderPlan floor;
  for (const Knob& knob : knobs.all()) {
    const bool may_be_assembly = knob.spots.empty() && knob.original() != Order::seq_cst;
    floor.push_back(!knob.kept_for.empty()  ? knob.original()
                    : memory == Memory::cxx ? Order::relaxed
                    : may_be_assembly       ? knob.original()
                                            : std::min(knob.original(), pairing_order(knob)));
  }
  return floor;
}

std::vector<OrderPlan> just_below(const Knobs& knobs, const OrderPlan& plan, const OrderPlan& floor, std::size_t knob) {
  std::vector<OrderPlan> plans;
  const std::vector<Order> choices = knobs.all()[knob].choices();
  for (auto order = choices.rbegin(); order != choices.rend(); ++order) {
    const auto is_above = [&](const OrderPlan& other) { return is_at_most(*order, other[knob]); };
    if (*order != plan[knob] && is_at_most(*order, plan[knob]) && is_at_most(floor[knob], *order) &&
        std::ranges::none_of(plans, is_above))
      plans.push_back(with(plan, knob, *order));
  }
  return plans;
}

OrderPlan lowered(Trials& trials, const Knobs& knobs, OrderPlan plan, const OrderPlan& floor) {
  // A search that mixes seq_cst with weaker orders costs the most, so first try without any seq_cst.
  OrderPlan leap = plan;
  for (std::size_t knob = 0; knob < plan.size(); ++knob) {
    if (plan[knob] == Order::seq_cst) leap[knob] = std::max(floor[knob], pairing_order(knobs.all()[knob]));
  }
  if (leap != plan && trials.passes(knobs, leap)) plan = leap;
  for (OrderPlan before; std::exchange(before, plan) != plan;) {
    // Backwards, so that a failure order is weakened before the success order that must not be weaker than it.
    for (std::size_t knob = plan.size(); knob-- > 0;) {
      for (const Order order : knobs.all()[knob].choices()) {
        const bool is_lower = order != plan[knob] && is_at_most(order, plan[knob]) && is_at_most(floor[knob], order);
        if (is_lower && trials.passes(knobs, with(plan, knob, order))) plan[knob] = order;
      }
    }
  }
  return plan;
}

std::optional<OrderPlan> mending(Trials& trials, const Knobs& knobs) {
  const auto strongest = [](const Knob& /*knob*/) { return Order::seq_cst; };
  for (const bool must_be_patchable : {true, false}) {
    const auto admits = [&](const Knob& knob) { return !must_be_patchable || knob.obstacle.empty(); };
    const auto admits_order = [&](const Knob& knob) { return admits(knob) && knob.part != Knob::added_fence; };
    if (auto plan = with_one_change(trials, knobs, admits)) return plan;
    for (const OrderPlan& plan : {raised(knobs, admits_order, pairing_order), raised(knobs, admits_order, strongest),
                                  raised(knobs, admits, strongest)}) {
      if (trials.passes(knobs, plan)) return lowered(trials, knobs, plan, knobs.original());
    }
  }
  return std::nullopt;
}

}  // namespace lockcheck::checker
