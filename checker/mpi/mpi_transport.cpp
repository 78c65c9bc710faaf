#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <lockcheck/checker/mpi/mpi_transport.hpp>
#include <thread>

namespace lockcheck::checker {
namespace {

using namespace std::chrono_literals;

/// MPI counts in an int, so a larger parcel goes in pieces. Those between two ranks arrive in order.
constexpr std::size_t kPieceWords = std::size_t{1} << 24U;
constexpr int kAbortStatus = 3;
/// MPI's own wait spins. But a rank may wait long, as when the leader compiles, so after a while it sleeps.
constexpr auto kSpinFor = 100ms;
constexpr auto kSleep = 1ms;

}  // namespace

// MPI's default handler ends the job at any error, with a message, so no call's result is looked at.
MpiTransport::MpiTransport(int& argc, char**& argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &place_.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &place_.ranks);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &place_.on_this_machine);
  MPI_Comm_free(&machine);
}

MpiTransport::~MpiTransport() { MPI_Finalize(); }

void MpiTransport::all_to_all(std::span<const Parcel> out, std::span<const std::span<std::uint64_t>> in) {
  requests_.clear();
  const auto start = [&](auto call, auto words, int other) {
    for (std::size_t at = 0; at < words.size(); at += kPieceWords) {
      call(&words[at], int(std::min(kPieceWords, words.size() - at)), MPI_UINT64_T, other, 0, MPI_COMM_WORLD,
           &requests_.emplace_back());
    }
  };
  for (int other = 0; other < place_.ranks; ++other) start(MPI_Irecv, in[other], other);
  // Each begins with its own neighbour, so that not all send to rank 0 first.
  for (int step = 0; step < place_.ranks; ++step) {
    const int other = (place_.rank + step) % place_.ranks;
    start(MPI_Isend, out[other], other);
  }
  wait_for_requests();
}

void MpiTransport::wait_for_requests() {
  const auto start = std::chrono::steady_clock::now();
  for (int is_done = 0;;) {
    MPI_Testall(int(requests_.size()), requests_.data(), &is_done, MPI_STATUSES_IGNORE);
    if (is_done != 0) return;
    std::chrono::steady_clock::now() - start < kSpinFor ? std::this_thread::yield()
                                                        : std::this_thread::sleep_for(kSleep);
  }
}

void MpiTransport::abort(const std::string& why) {
  std::fputs(("lockcheck: incomplete: " + why + "\n").c_str(), stderr);
  MPI_Abort(MPI_COMM_WORLD, kAbortStatus);
  _exit(kAbortStatus);
}

}  // namespace lockcheck::checker
