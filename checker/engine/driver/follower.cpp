#include <lockcheck/checker/engine/cluster/cycle_wire.hpp>
#include <lockcheck/checker/engine/cluster/sweeps.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/driver/follower.hpp>
#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/engine/search/state_files.hpp>

namespace lockcheck::checker {
namespace {

class Follower {
 public:
  explicit Follower(Cluster& cluster) : cluster_(cluster) {}

  void perform(Decoder& message) {
    const auto task = message.next<Task>();
    if (task >= Task::open) return perform_on_search(task, message);
    if (task == Task::equip) return take_resources(message);
    if (task == Task::tell_usage) return void(usage_of_ranks(cluster_));
    if (task == Task::verify_files) {
      const auto folder = message.next<std::string>();
      return verify_files(cluster_, folder, message.next<std::vector<StateFile>>());
    }
    forget_machine();
    exploration_.emplace(blueprint_from(message.next<std::string>(), shape_), budget_.value());
  }

 private:
  void forget_machine() {
    for (std::optional<Search>& search : searches_) search.reset();
    filter_.reset();
    exploration_.reset();
  }

  /// A follower has no deadline, since the leader watches the time.
  void take_resources(Decoder& message) {
    forget_machine();
    Options options;
    options.workers = message.next<int>();
    options.max_memory = message.next<std::optional<std::size_t>>();
    const Resources resources = equip(options, cluster_);
    workers_.emplace(resources.workers);
    budget_.emplace(std::nullopt, resources.max_memory, nullptr, Budget::Listener{});
  }

  CycleSearch cycle_search_for(const Question& question) {
    CycleSearch cycles{question.watch, question.thread};
    if (question.has_filter) cycles.watch.filter = filter_ ? &*filter_ : &filter_.emplace(exploration_->machine());
    return cycles;
  }

  void perform_on_search(Task task, Decoder& message) {
    const auto number = message.next<int>();
    if (number == 0) searches_[1].reset();  // the look is over
    if (task == Task::open) {
      searches_.at(number).emplace(exploration_.value().machine(), *budget_, *workers_,
                                   Inspector{message.next<Inspector::Scope>()}, Placement{&cluster_, number});
      return;
    }
    Search& search = searches_.at(number).value();
    if (task < Task::sweep) return perform_on_partition(task, message, search.partition());
    CycleSearch cycles = cycle_search_for(message.next<Question>());
    if (task == Task::sweep) return sweep(cycles, search, *budget_);
    const auto anchor = message.next<PortableVertex>();
    cycle_across_ranks(cycles, anchor, message.next<bool>(), search, *budget_);
  }

  static void perform_on_partition(Task task, Decoder& message, Partition& partition) {
    if (task == Task::expand) return void(partition.expand());
    if (task == Task::report) return void(partition.report());
    if (task == Task::path) return void(partition.path_to(message.next<State>()));
    const auto path = message.next<std::string>();
    const auto sizes = message.next<std::vector<std::size_t>>();
    if (task == Task::save) return void(partition.save(path, message.next<int>(), sizes));
    partition.load(path, message.next<std::vector<StateFile>>(), sizes);
  }

  Cluster& cluster_;
  std::optional<Workers> workers_;
  std::optional<Budget> budget_;
  Shape shape_;
  std::optional<Exploration> exploration_;
  std::optional<StallFilter> filter_;
  std::array<std::optional<Search>, 2> searches_;  ///< by Placement::number
};

}  // namespace

void follow_leader(Cluster& cluster) {
  Follower follower(cluster);
  cluster.follow([&](const std::string& task) {
    Decoder message(task);
    follower.perform(message);
  });
}

}  // namespace lockcheck::checker
