// Memory during a replay: every store ever made, in modification order, and the threads' store buffers. It shares
// nothing with the packed models that it checks.
#pragma once

#include <algorithm>
#include <lockcheck/checker/terms/subject.hpp>
#include <map>
#include <vector>

namespace lockcheck::checker {

struct Store {
  LocationId location = kNowhere;
  Value value = 0;
  int step = 0;              ///< counted from 1; 0 for the initial value
  std::uint64_t serial = 0;  ///< tells apart the stores that one step makes in different rounds
};

class Stores {
 public:
  explicit Stores(const Shape& shape) : shape_(shape), buffers_(shape.threads()) {}

  /// How many stores to the location there are, the initial value among them.
  std::size_t count(LocationId location) { return history(location).size(); }
  /// The store that has `age` newer ones.
  const Store& at_age(LocationId location, std::size_t age) { return history(location).rbegin()[std::ptrdiff_t(age)]; }
  Value latest(LocationId location) { return at_age(location, 0).value; }

  void insert(const Store& store, std::size_t age) {
    auto& stores = history(store.location);
    stores.insert(stores.end() - std::ptrdiff_t(age), store);
  }

  /// Changes every store to the location, old or buffered.
  template <class Change>
  void rewrite(LocationId location, Change change) {
    for (Store& store : history(location)) store.value = change(store.value);
    for (auto& buffer : buffers_) {
      for (Store& store : buffer) store.value = store.location == location ? change(store.value) : store.value;
    }
  }

  void buffer(int thread, const Store& store) {
    history(store.location);  // so that the initial value comes before it
    buffers_[thread].push_back(store);
  }
  [[nodiscard]] const std::vector<Store>& buffer_of(int thread) const { return buffers_[thread]; }

  /// The thread's newest buffered store to the location, or null.
  [[nodiscard]] const Store* buffered(int thread, LocationId location) const {
    const auto found =
        std::ranges::find(buffers_[thread].rbegin(), buffers_[thread].rend(), location, &Store::location);
    return found == buffers_[thread].rend() ? nullptr : &*found;
  }

  /// Moves the thread's oldest buffered store to the location into memory.
  std::optional<Store> drain(int thread, LocationId location) {
    const auto oldest = std::ranges::find(buffers_[thread], location, &Store::location);
    if (oldest == buffers_[thread].end()) return std::nullopt;
    const Store store = *oldest;
    buffers_[thread].erase(oldest);
    insert(store, 0);
    return store;
  }

  /// Of each location, the oldest first. Those that are still in buffers are not among them.
  [[nodiscard]] const std::map<LocationId, std::vector<Store>>& histories() const { return histories_; }

  /// Equal for two moments at which the buffers, and memory as far back as this age, hold the same values.
  [[nodiscard]] std::string digest(std::size_t greatest_age) const {
    std::string text;
    const auto add = [&](const Store& store) {
      text += std::to_string(store.location) + '=' + std::to_string(store.value) + ' ';
    };
    for (const auto& [location, stores] : histories_)
      std::for_each(stores.end() - std::ptrdiff_t(std::min(stores.size(), greatest_age + 1)), stores.end(), add);
    for (const auto& buffer : buffers_) {
      std::ranges::for_each(buffer, add);
      text += '|';
    }
    return text;
  }

 private:
  std::vector<Store>& history(LocationId location) {
    auto& stores = histories_[location];
    if (stores.empty()) stores.push_back({location, shape_.locations[location].initial, 0});
    return stores;
  }

  const Shape& shape_;
  std::map<LocationId, std::vector<Store>> histories_;
  std::vector<std::vector<Store>> buffers_;
};

}  // namespace lockcheck::checker
