// A cluster whose ranks are threads, so that thousands of searches can be shared out in seconds.
#pragma once

#include <barrier>
#include <cstdio>
#include <deque>
#include <lockcheck/checker/engine/driver/follower.hpp>
#include <thread>

namespace lockcheck::tests {

class ThreadCluster {
 public:
  using Follow = std::function<void(checker::Cluster&)>;

  explicit ThreadCluster(int ranks, const Follow& follow = checker::follow_leader) : barrier_(ranks), posted_(ranks) {
    for (int rank = 0; rank < ranks; ++rank) clusters_.emplace_back(ends_.emplace_back(*this, rank));
    for (int rank = 1; rank < ranks; ++rank) followers_.emplace_back(follow, std::ref(clusters_[rank]));
  }
  ThreadCluster(const ThreadCluster&) = delete;
  ThreadCluster& operator=(const ThreadCluster&) = delete;
  ~ThreadCluster() { leader().dismiss(); }  // NOLINT(bugprone-exception-escape): no rank fails between tasks

  checker::Cluster& leader() { return clusters_[0]; }

  /// The leader calls it each time that it sends.
  std::function<void()> on_sending;

 private:
  class End final : public checker::Transport {
   public:
    End(ThreadCluster& all, int rank) : all_(all), rank_(rank) {}

    [[nodiscard]] Place place() const override { return {rank_, int(all_.posted_.size()), int(all_.posted_.size())}; }

    void all_to_all(std::span<const checker::Parcel> out, std::span<const std::span<std::uint64_t>> in) override {
      if (rank_ == 0 && all_.on_sending) all_.on_sending();
      all_.posted_[rank_] = out;
      all_.barrier_.arrive_and_wait();
      for (std::size_t sender = 0; sender < in.size(); ++sender) {
        const checker::Parcel parcel = all_.posted_[sender][rank_];
        if (parcel.size() != in[sender].size()) abort("the ranks are out of step");
        std::copy(parcel.begin(), parcel.end(), in[sender].begin());
      }
      all_.barrier_.arrive_and_wait();
    }

    [[noreturn]] void abort(const std::string& why) override {
      std::fputs(why.c_str(), stderr);
      std::abort();
    }

   private:
    ThreadCluster& all_;
    int rank_;
  };

  std::barrier<> barrier_;
  std::vector<std::span<const checker::Parcel>> posted_;  ///< by sender
  std::deque<End> ends_;
  std::deque<checker::Cluster> clusters_;
  std::vector<std::jthread> followers_;
};

}  // namespace lockcheck::tests
