// A protocol class under the checker, behind a type-erased interface.
#pragma once

#include <lockcheck/checker/front/classes/env.hpp>
#include <lockcheck/checker/front/classes/heap_log.hpp>
#include <lockcheck/protocols/protocol.hpp>
#include <memory>
#include <string_view>

namespace lockcheck::checker {

class Instance {
 public:
  virtual ~Instance() = default;

  virtual Next<int> step(int state, int me) = 0;
  virtual void finally() = 0;
  virtual Region local() = 0;
  virtual void reset_local() = 0;
  /// The protocol object itself.
  [[nodiscard]] virtual std::string_view bytes() const = 0;
};

struct Definition {
  detail::Outline outline;
  bool has_final_check = false;
  std::function<std::unique_ptr<Instance>(Env&)> create;
  std::string (*state_name)(long long) = nullptr;
  std::string_view statics{};  ///< the writable memory of the plug-in that holds the class, if one does
  HeapLog& (*heap_log)() = HeapLog::own;
  std::function<std::set<Value>()> constants{};  ///< those in the code of that plug-in
};

template <class Protocol>
class InstanceOf final : public Instance {
  using Local = typename detail::LocalOf<Protocol>::Type;

 public:
  template <class... Arguments>
  explicit InstanceOf(Env& env, const Arguments&... arguments) : protocol_{env, arguments...} {
    static_assert(
        requires {
          Protocol{env, arguments...};
        },
        "a protocol is built as Protocol{env}: make Env& env its first member, and give each other member an "
        "initialiser");
  }

  Next<int> step(int state, int me) override {
    const auto next = detail::step_once(protocol_, typename Protocol::State(state), me, local_);
    return {next.signal, int(next.state)};
  }

  void finally() override {
    if constexpr (requires { protocol_.finally(); }) protocol_.finally();
  }

  Region local() override { return region_of(local_); }

  void reset_local() override {
    std::memset(static_cast<void*>(&local_), 0, sizeof local_);
    new (&local_) Local{};
  }

  [[nodiscard]] std::string_view bytes() const override {
    return {reinterpret_cast<const char*>(&protocol_), sizeof protocol_};
  }

 private:
  Protocol protocol_;
  Local local_{};
};

/// `arguments` follow the environment in the protocol's constructor.
template <template <class> class Protocol, class... Arguments>
Definition define(const Arguments&... arguments) {
  using Checked = Protocol<Env>;
  constexpr bool kHasFinalCheck = requires(Checked & protocol) { protocol.finally(); };
  const auto create = [arguments...](Env& env) -> std::unique_ptr<Instance> {
    return std::make_unique<InstanceOf<Checked>>(env, arguments...);
  };
  return {detail::outline_of<Checked>(), kHasFinalCheck, create, enumerator_name<typename Checked::State>};
}

/// Sets `shape.fitting_uses`, and throws InputError unless `shape.use` is among them.
void fit_uses(const detail::Outline& outline, Shape& shape);

/// The front end for protocol classes.
SubjectFactory subjects_of(Definition definition);

}  // namespace lockcheck::checker
