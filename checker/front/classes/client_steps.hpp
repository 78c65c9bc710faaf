// The client of specs/client.hpp as steps of the checker, for protocol classes and ordinary code alike.
#pragma once

#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

class ClientSteps {
 public:
  struct Names {
    std::string acquiring;
    std::string releasing;
  };
  /// Gives the location of one of the client's own variables, by its number.
  using Locate = std::function<LocationId(int number, const Location& location)>;

  /// Adds what the client leaves out to `shape.unchecked`.
  ClientSteps(std::vector<specs::Way> ways, const std::vector<Names>& names, Shape& shape, Locate locate);

  [[nodiscard]] const specs::Client& client() const { return client_; }

  struct Step {
    Action action;
    Origin origin;
  };
  /// For a thread that is in no call.
  Step next_step(const specs::ClientState& state, int thread);

  /// Takes that step. Returns the deed if the front end now has to run it, and then to call Client::end.
  std::optional<specs::Deed> take(specs::ClientState& state, int thread, Value value, int alternative,
                                  Outcome& outcome);

 private:
  LocationId location_for(specs::Deed::Kind kind);

  specs::Client client_;
  specs::Use use_;
  int threads_;
  std::vector<std::vector<Names>> names_;  ///< by instance and way
  Locate locate_;
  std::vector<specs::Deed> choices_;  ///< a step may leave by longjmp, so a local one would leak
};

/// As traces name the instances under Use::nested.
inline constexpr std::array kInstanceNames{"a", "b"};

}  // namespace lockcheck::checker
