// The catalogue's memory orders are as weak as they can be.
#include <set>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using checker::Kind;
using checker::Order;
using checker::Pause;

/// One access in the source.
struct Spot {
  int line;
  std::string variable;
  Kind kind;
  Order order;
  auto operator<=>(const Spot&) const = default;
};

/// Passes a subject on, with `edit` applied to each of its atomic accesses.
class Edited final : public checker::Subject {
 public:
  using Edit = std::function<Order(const Spot&)>;

  Edited(std::unique_ptr<Subject> inner, Edit edit) : inner_(std::move(inner)), edit_(std::move(edit)) {}

  [[nodiscard]] const checker::Shape& shape() const override { return inner_->shape(); }
  Pause start(int thread) override { return inner_->start(thread); }
  std::optional<checker::Outcome> resume(int thread, const std::string& local, checker::Value value,
                                         int alternative) override {
    auto outcome = inner_->resume(thread, local, value, alternative);
    if (!outcome || outcome->next.action.kind > Kind::modify || outcome->next.action.may_block) return outcome;
    checker::Action& action = outcome->next.action;
    const std::string& name = shape().locations[action.location].name;
    action.order = edit_({outcome->next.origin.site.line,
                          name.substr(0, name.find('[')) + name.substr(std::min(name.find('.'), name.size())),
                          action.kind, action.order});
    return outcome;
  }

 private:
  std::unique_ptr<Subject> inner_;
  Edit edit_;
};

int violations(const std::string& name, int threads, const Edited::Edit& edit) {
  const auto subjects = [&, inner = catalogued(name)](const checker::Sizing& sizing) {
    return std::make_unique<Edited>(inner(sizing), edit);
  };
  const Run run = run_of(subjects, {.threads = {threads}, .memory = {Memory::cxx}});
  return int(std::ranges::count(run.properties, Verdict::violated, &checker::PropertyResult::verdict));
}

std::vector<Order> just_weaker_than(const Spot& spot) {
  if (spot.order == Order::relaxed) return {};
  if (spot.order == Order::acq_rel) return {Order::acquire, Order::release};
  if (spot.order != Order::seq_cst) return {Order::relaxed};
  return {spot.kind == Kind::load ? Order::acquire : spot.kind == Kind::store ? Order::release : Order::acq_rel};
}

TEST_CASE("weakening any one order makes some property fail" * doctest::test_suite("weak-memory")) {
  for (const std::string name : {"tas", "swap", "cas", "ttas", "backoff", "ticket", "anderson", "clh", "mcs",
                                 "futex-mutex", "tas-bounded", "peterson", "dekker"}) {
    if (!is_in_share(name, 4)) continue;
    std::set<Spot> spots;
    const int before = violations(name, 2, [&](const Spot& spot) { return spots.insert(spot).first->order; });
    CHECK(spots.size() >= 2);
    for (const Spot& spot : spots) {
      for (const Order weaker : just_weaker_than(spot)) {
        INFO(name, ": ", spot.variable, " at line ", spot.line, " as order ", int(weaker));
        CHECK(violations(name, 2, [&](const Spot& other) { return other == spot ? weaker : other.order; }) > before);
      }
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
