// The part of `Env` that is the same for the checker and for real threads: sizes, parameters and names.
#pragma once

#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lockcheck::detail {

class Environment {
 public:
  explicit Environment(Cast cast) : threads_(cast.threads()), cast_(std::move(cast)) {}
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  [[nodiscard]] int threads() const { return threads_; }

  /// How many threads play `role`.
  [[nodiscard]] int count(std::string_view role) const {
    for (const Role<int>& declared : cast_.roles) {
      if (role == declared.name) return declared.count;
    }
    throw InputError("the protocol asks for the size of '" + std::string(role) + "', which is not one of its roles");
  }

  /// The place of thread `me` within its role, from 0.
  [[nodiscard]] int rank(int me) const {
    int first = me;
    while (first > 0 && cast_.role_of[first - 1] == cast_.role_of[me]) --first;
    return me - first;
  }

  /// A number that `--set NAME=V` may change. Ask for it during construction.
  int parameter(const std::string& name, int fallback, int least = 0, int most = 255) {
    parameters_.push_back(name);
    const auto given = cast_.parameters.find(name);
    const int value = given == cast_.parameters.end() ? fallback : given->second;
    if (value < least || value > most) {
      throw InputError("parameter '" + name + "' must be from " + std::to_string(least) + " to " +
                       std::to_string(most) + ", not " + std::to_string(value));
    }
    return value;
  }

  // The rest serves the vocabulary and the tools, not protocols.

  [[nodiscard]] const Cast& cast() const { return cast_; }
  [[nodiscard]] const std::vector<std::string>& parameter_names() const { return parameters_; }
  [[nodiscard]] std::string full_name(const std::string& name) const { return prefix_ + name; }

  /// While it lives, the names of new variables get a prefix.
  class Scope {
   public:
    Scope(Environment& env, const std::string& name) : env_(env), length_(env.prefix_.size()) {
      env.prefix_ += name + ".";
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { env_.prefix_.resize(length_); }

   private:
    Environment& env_;
    std::size_t length_;
  };

 private:
  int threads_;
  Cast cast_;
  std::vector<std::string> parameters_;
  std::string prefix_;
};

}  // namespace lockcheck::detail
