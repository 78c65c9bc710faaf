#include <lockcheck/checker/front/classes/client_steps.hpp>

namespace lockcheck::checker {
namespace {

using specs::Deed;

const char* remark_on(Deed::Kind kind) {
  switch (kind) {
    case Deed::let_go:
      return "decides to drop its reference";
    case Deed::end_thread:
      return "ends";
    case Deed::begin_thread:
      return "begins, as a new thread";
    case Deed::use_torn_pair:
      return "uses the pair that it has read";
    case Deed::destroy:
      return "has dropped the last reference, so it destroys the lock";
    default:
      return "has nothing to call";
  }
}

}  // namespace

ClientSteps::ClientSteps(std::vector<specs::Way> ways, const std::vector<Names>& names, Shape& shape, Locate locate)
    : client_(std::move(ways), shape.use, shape.traits.admits),
      use_(shape.use),
      threads_(shape.threads()),
      names_(specs::instances_for(use_), names),
      locate_(std::move(locate)) {
  for (const std::string& phrase : client_.left_out()) shape.unchecked.insert(phrase);
  for (std::size_t instance = 0; names_.size() > 1 && instance < names_.size(); ++instance) {
    const std::string prefix = std::string(kInstanceNames[instance]) + '.';
    for (Names& way : names_[instance]) way = {prefix + way.acquiring, prefix + way.releasing};
  }
}

LocationId ClientSteps::location_for(Deed::Kind kind) {
  constexpr std::array kNames{"(data[0])", "(data[1])", "(references)"};
  const int number = kind == Deed::count_down ? 2 : kind == Deed::load_second || kind == Deed::store_second ? 1 : 0;
  const auto text = [](Value value) { return std::to_string(value % specs::kOneReader); };
  return locate_(number, {kNames[number], kind == Deed::count_down ? Value(threads_) : 0, sizeof(Value), text});
}

ClientSteps::Step ClientSteps::next_step(const specs::ClientState& state, int thread) {
  if (state.due == Deed::finish) return {};
  client_.list_choices(state, thread, choices_);
  const Deed::Kind kind = choices_[0].kind;
  if (!choices_[0].is_access()) {
    return {{.kind = Kind::local, .alternatives = int(choices_.size())},
            {specs::Client::is_between_rounds(state) ? kBeginsRound.data() : kGoesOn.data()}};
  }
  const LocationId location = location_for(kind);
  if (kind == Deed::count_down) return {{.kind = Kind::modify, .location = location}, {"count down"}};
  const bool stores = kind == Deed::store_first || kind == Deed::store_second;
  return {{.kind = stores ? Kind::store : Kind::load, .location = location}, {stores ? "store" : "load"}};
}

std::optional<Deed> ClientSteps::take(specs::ClientState& state, int thread, Value value, int alternative,
                                      Outcome& outcome) {
  client_.list_choices(state, thread, choices_);
  const Deed deed = choices_[alternative];
  outcome.events.add(client_.begin(state, deed));
  if (deed.kind == Deed::acquire || deed.kind == Deed::release) {
    const Names& names = names_[specs::instance_in(deed.slot, use_)][deed.way];
    outcome.remark = (deed.kind == Deed::acquire ? names.acquiring : names.releasing).c_str();
    return deed;
  }
  if (!deed.is_access()) outcome.remark = remark_on(deed.kind);
  if (deed.kind == Deed::end_thread || deed.kind == Deed::begin_thread || deed.kind == Deed::destroy) return deed;
  if (deed.kind == Deed::store_first || deed.kind == Deed::store_second) outcome.written = state.word;
  // The count may be tried with values that no run gives it, and must not grow without end.
  if (deed.kind == Deed::count_down)
    outcome.written = value % specs::kOneReader == 0 ? value : unsigned(value) - client_.decrement(state);
  outcome.events.add(client_.end(state, unsigned(value)));
  return std::nullopt;
}

}  // namespace lockcheck::checker
