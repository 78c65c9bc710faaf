// One real thread that follows the client of specs/client.hpp.
#pragma once

#include <lockcheck/native/workload.hpp>
#include <random>
#include <span>

namespace lockcheck::native::detail {

class LockUser {
 public:
  LockUser(const specs::Client& client, const Runnable& runnable, specs::Use use, Board& board, int me)
      : client_(client),
        runnable_(runnable),
        use_(use),
        board_(board),
        tally_(board.tallies[me]),
        me_(me),
        random_(me + 1) {}

  /// Returns when the client ends the thread, or between two rounds once the run is to stop. A thread that holds a
  /// reference goes on until it has dropped that. False if there is nothing left for a new thread to do.
  bool run(std::span<const std::unique_ptr<Instance>> locks);

 private:
  unsigned perform(const specs::Deed& deed, std::span<const std::unique_ptr<Instance>> locks);
  /// Keeps the census of the sections, and uses their data, as the client's state says.
  void note_holdings();

  const specs::Client& client_;
  const Runnable& runnable_;
  specs::Use use_;
  Board& board_;
  Board::Tally& tally_;
  int me_;
  std::minstd_rand random_;
  specs::ClientState state_;
  Holdings holdings_;
  std::vector<specs::Deed> choices_;
};

}  // namespace lockcheck::native::detail
