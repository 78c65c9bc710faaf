// MPI as the transport of a cluster. Only the thread that makes it may use it.
#pragma once

#include <mpi.h>

#include <lockcheck/checker/support/cluster.hpp>

namespace lockcheck::checker {

class MpiTransport final : public Transport {
 public:
  MpiTransport(int& argc, char**& argv);
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override;

  [[nodiscard]] Place place() const override { return place_; }
  void all_to_all(std::span<const Parcel> out, std::span<const std::span<std::uint64_t>> in) override;
  [[noreturn]] void abort(const std::string& why) override;

 private:
  void wait_for_requests();

  Place place_;
  std::vector<MPI_Request> requests_;
};

}  // namespace lockcheck::checker
