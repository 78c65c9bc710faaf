#include <bit>
#include <lockcheck/checker/engine/automata/data_flow.hpp>
#include <lockcheck/checker/engine/automata/futures.hpp>

namespace lockcheck::checker {

class Futures::Builder {
 public:
  Builder(const Futures& futures, const System& system, const Rule& rule, std::size_t vertices)
      : threads_(futures.threads_), system_(system), rule_(rule), flow_(vertices, futures.words_) {}

  void add_row(std::uint32_t vertex, int thread, const Node& node, ValueId value) {
    for (const Edge& edge : node.row(value)) add_edge(vertex, thread, node, edge);
  }

  void add_all_rows(std::uint32_t vertex, int thread, const Node& node) {
    if (reads(node.action.kind)) add_edge(vertex, thread, node, kDeferredEdge);
    for_each_edge(node, [&](const Edge& edge) {
      if (edge.fate != Fate::deferred) add_edge(vertex, thread, node, edge);
    });
  }

  std::vector<std::uint64_t> solve() && { return std::move(flow_).solve(); }

 private:
  void add_edge(std::uint32_t vertex, int thread, const Node& node, const Edge& edge) {
    facts_.clear();
    rule_.generate(thread, node, edge, facts_);
    for (const int fact : facts_) flow_.generate(vertex, fact / 64, std::uint64_t{1} << unsigned(fact % 64));
    if (edge.target == kNoNode) return;
    killed_.clear();
    if (const int fact = rule_.kill ? rule_.kill(node, edge) : -1; fact >= 0) {
      killed_.resize(fact / 64 + 1);
      killed_.back() = std::uint64_t{1} << unsigned(fact % 64);
    }
    flow_.add_flow(threads_[thread].first_node + edge.target, vertex, killed_);
    const int started = edge.written == kNoWrite ? -1 : system_.shape->locations[node.action.location].thread_of;
    if (started >= 0 && threads_[started].gate == node.action.location)
      flow_.add_flow(threads_[started].first_start + edge.written, vertex);
  }

  const std::vector<Thread>& threads_;
  const System& system_;
  const Rule& rule_;
  DataFlow flow_;
  std::vector<int> facts_;
  std::vector<std::uint64_t> killed_;
};

Futures::Futures(const System& system, const Rule& rule) : words_(rule.facts / 64 + 1), ever_(words_ * 64) {
  std::uint32_t vertices = 0;
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    const LocationId gate = start_gate_of(system, thread);
    const Thread& own =
        threads_.emplace_back(Thread{gate, vertices, vertices + std::uint32_t(system.threads[thread].size())});
    vertices = own.first_start + std::uint32_t(gate == kNowhere ? 0 : system.domains[gate].size());
  }
  Builder builder(*this, system, rule, vertices);
  for (int thread = 0; thread < threads(); ++thread) {
    const Thread& own = threads_[thread];
    const Automaton& automaton = system.threads[thread];
    for (ValueId value = 0; own.gate != kNowhere && value < ValueId(system.domains[own.gate].size()); ++value)
      builder.add_row(own.first_start + value, thread, automaton[0], value);
    for (NodeId id = own.gate == kNowhere ? 0 : 1; id < NodeId(automaton.size()); ++id)
      builder.add_all_rows(own.first_node + id, thread, automaton[id]);
  }
  facts_ = std::move(builder).solve();
  for (int thread = 0; thread < threads(); ++thread) {
    const std::uint32_t end = thread + 1 < threads() ? threads_[thread + 1].first_node : vertices;
    for (std::size_t word = 0; word < words_; ++word) {
      std::uint64_t any = 0;
      for (std::uint32_t vertex = threads_[thread].first_node; vertex < end; ++vertex) any |= at(vertex)[word];
      for (; any != 0; any &= any - 1) ever_[word * 64 + std::countr_zero(any)] |= thread_bit(thread);
    }
  }
}

}  // namespace lockcheck::checker
