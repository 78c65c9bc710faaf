// The processes that share a search. Each is a rank. Rank 0 leads, and the others wait for its tasks.
//
// Within a task all ranks run the same code, and meet at each `exchange`. A rank that throws goes to the next meeting
// all the same, and says so there. Then every rank throws that exception, so none is left waiting, and none goes on
// with a part of the states.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace lockcheck::checker {

using Parcel = std::span<const std::uint64_t>;

/// What moves the words: MPI, or threads in the tests.
class Transport {
 public:
  struct Place {
    int rank = 0;
    int ranks = 1;
    int on_this_machine = 1;
  };

  virtual ~Transport() = default;

  [[nodiscard]] virtual Place place() const = 0;
  /// Sends `out[r]` to rank r, and fills `in[r]` from it. Both ends know each size.
  virtual void all_to_all(std::span<const Parcel> out, std::span<const std::span<std::uint64_t>> in) = 0;
  /// Ends the whole job, where the ranks can no longer agree.
  [[noreturn]] virtual void abort(const std::string& why) = 0;
};

class Cluster {
 public:
  /// Each by the sender's rank. It lasts until the next exchange.
  struct Delivery {
    std::vector<Parcel> parcels;
    std::vector<std::uint64_t> notes;
  };

  struct Traffic {
    std::size_t bytes = 0;  ///< sent to other ranks
    std::size_t parcels = 0;
    std::size_t exchanges = 0;
  };

  /// One process alone.
  Cluster() = default;
  explicit Cluster(Transport& transport) : transport_(&transport), place_(transport.place()) {}

  [[nodiscard]] int rank() const { return place_.rank; }
  [[nodiscard]] int ranks() const { return place_.ranks; }
  [[nodiscard]] int on_this_machine() const { return place_.on_this_machine; }
  [[nodiscard]] bool is_spread() const { return ranks() > 1; }
  [[nodiscard]] const Traffic& traffic() const { return traffic_; }

  /// Has the followers do `task()` while it does `work`. Within a task, or alone, it only does the work.
  void lead(const std::function<std::string()>& task, const std::function<void()>& work);
  /// Does each task, until the leader dismisses it.
  void follow(const std::function<void(const std::string& task)>& work);
  void dismiss();

  // Within a task, on all ranks at once.

  /// There is a parcel for each rank, or none at all. Every rank gets the note.
  const Delivery& exchange(std::span<const Parcel> parcels, std::uint64_t note = 0);
  /// Every rank's, in their order.
  std::vector<std::string> gather(const std::string& bytes);
  std::vector<std::uint64_t> gather(std::uint64_t number);
  std::uint64_t sum(std::uint64_t number);
  std::uint64_t union_of(std::uint64_t bits);

 private:
  /// From the least grave to the gravest.
  enum class Failure : std::uint8_t { none, limit, input, internal };

  void together(const std::function<void()>& work);
  void meet(std::span<const Parcel> parcels, std::uint64_t note, Failure failure);
  void deliver(std::span<const Parcel> parcels, std::uint64_t note, Failure failure);
  [[noreturn]] void fail(Failure failure, const std::string& why);

  Transport* transport_ = nullptr;
  Transport::Place place_;
  bool is_in_task_ = false;
  bool has_shared_failure_ = false;
  std::vector<Failure> failures_;  ///< by rank, at the last meeting
  std::vector<std::uint64_t> received_;
  Delivery delivery_;
  Traffic traffic_;
};

}  // namespace lockcheck::checker
