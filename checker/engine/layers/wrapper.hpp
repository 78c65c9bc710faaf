// A machine that is another one, but for what a subclass overrides.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

class MachineWrapper : public Machine {
 public:
  explicit MachineWrapper(std::unique_ptr<Machine> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] const System& system() const final { return inner_->system(); }
  [[nodiscard]] std::size_t words() const final { return inner_->words(); }
  [[nodiscard]] State initial() const final { return inner_->initial(); }
  [[nodiscard]] const Node& node(const Word* state, int thread) const final { return inner_->node(state, thread); }
  [[nodiscard]] ValueId value_id(const Word* state, LocationId id) const final { return inner_->value_id(state, id); }
  [[nodiscard]] ValueId drained_value_id(const Word* state, LocationId id) const final {
    return inner_->drained_value_id(state, id);
  }
  void list_values(const Word* state, LocationId id, std::vector<ValueId>& values) const final {
    inner_->list_values(state, id, values);
  }
  void list_buffered(const Word* state, std::vector<std::pair<int, LocationId>>& stores) const final {
    inner_->list_buffered(state, stores);
  }
  void expand(const Word* state, Successors& out) const override { inner_->expand(state, out); }

 protected:
  [[nodiscard]] const Machine& inner() const { return *inner_; }
  [[nodiscard]] Machine& inner() { return *inner_; }

 private:
  std::unique_ptr<Machine> inner_;
};

}  // namespace lockcheck::checker
