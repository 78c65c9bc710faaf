#include <lockcheck/checker/engine/layers/look_ahead.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {

LookAhead::LookAhead(const Machine& machine, const StepResources& resources)
    : machine_(machine), use_count_(resources.uses()), first_value_{0} {
  const System& system = machine.system();
  for (const auto& domain : system.domains) first_value_.push_back(first_value_.back() + int(domain.size()));
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    first_vertex_.push_back(int(vertices_.size()));
    for (const Node& node : system.threads[thread]) {
      const bool is_read = reads(node.action.kind);
      add_row(thread, node, {&kDeferredEdge, is_read ? 1U : 0U}, resources);
      vertices_.push_back(
          {is_read ? node.action.location : kNowhere, node.first_row, int(node.rows.size()), int(rows_.size())});
      for (const std::vector<Edge>& row : node.rows) add_row(thread, node, row, resources);
    }
  }
  rows_.push_back({0, int(uses_.size()), int(steps_.size())});
}

void LookAhead::add_row(int thread, const Node& node, std::span<const Edge> edges, const StepResources& resources) {
  rows_.push_back({thread, int(uses_.size()), int(steps_.size())});
  for (const Edge& edge : edges) {
    resources.list(thread, node, edge, uses_);
    if (edge.target != kNoNode)
      steps_.push_back({first_vertex_[thread] + edge.target, node.action.location, edge.written});
  }
}

void LookAhead::Walk::open(LocationId location) {
  if (readers_[location].round == round_) return;
  readers_[location] = {round_};
  first_value_[location] = -1;
  in_memory_.clear();
  tables_->machine_.list_values(state_, location, in_memory_);
  for (const ValueId value : in_memory_) add_value(location, value);
}

void LookAhead::Walk::add_value(LocationId location, ValueId value) {
  Link& link = values_[tables_->first_value_[location] + value];
  if (link.round == round_) return;
  link = {round_, std::exchange(first_value_[location], value)};
  for (int reader = readers_[location].next; reader >= 0; reader = vertices_[reader].next) add_row(reader, value);
}

void LookAhead::Walk::add_row(int vertex, ValueId value) {
  const Vertex& own = tables_->vertices_[vertex];
  const int index = value - own.first_value;
  rows_.push_back(own.first_row + (index >= 0 && index < own.rows ? index : -1));
}

void LookAhead::Walk::reach(int vertex) {
  if (std::exchange(vertices_[vertex].round, round_) == round_) return;
  const LocationId location = tables_->vertices_[vertex].read;
  if (location == kNowhere) return add_row(vertex, 0);
  open(location);
  vertices_[vertex].next = std::exchange(readers_[location].next, vertex);
  for (ValueId value = first_value_[location]; value >= 0;
       value = values_[tables_->first_value_[location] + value].next)
    add_row(vertex, value);
}

std::optional<ThreadSet> LookAhead::Walk::rivals(const LookAhead& tables, const Word* state,
                                                 std::span<const NodeId> nodes, int still,
                                                 std::span<const ResourceUse> uses, ThreadSet enough) {
  if (tables_ != &tables || round_ == UINT32_MAX) {
    *this = {};
    tables_ = &tables;
    vertices_.resize(tables.vertices_.size());
    readers_.resize(tables.first_value_.size());
    first_value_.resize(tables.first_value_.size());
    values_.resize(tables.first_value_.back());
    conflicts_.resize(tables.use_count_);
  }
  state_ = state;
  ++round_;
  for (const ResourceUse use : uses) {
    conflicts_[writing(resource_of(use))] = round_;
    if (use == writing(resource_of(use))) conflicts_[reading(resource_of(use))] = round_;
  }
  rows_.clear();
  for (int thread = 0; thread < int(nodes.size()); ++thread) {
    if (thread != still) reach(tables.first_vertex_[thread] + nodes[thread]);
  }
  ThreadSet found = 0;
  // NOLINTNEXTLINE(modernize-loop-convert): the queue grows
  for (std::size_t next = 0; next < rows_.size(); ++next) {
    const Row& row = tables.rows_[rows_[next]];
    const Row& end = tables.rows_[rows_[next] + 1];
    for (int use = row.first_use; use < end.first_use; ++use)
      found |= conflicts_[tables.uses_[use]] == round_ ? thread_bit(row.thread) : 0;
    if ((enough & ~found) == 0 || next == threshold::kMostRowsAhead) return std::nullopt;
    for (const Step& step : std::span(tables.steps_).subspan(row.first_step, end.first_step - row.first_step)) {
      if (step.written != kNoWrite) {
        open(step.location);
        add_value(step.location, step.written);
      }
      reach(step.target);
    }
  }
  return found;
}

}  // namespace lockcheck::checker
