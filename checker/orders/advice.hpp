// Which memory orders the code needs. docs/orders.md has the method.
#pragma once

#include <lockcheck/checker/orders/patch.hpp>
#include <lockcheck/checker/orders/trials.hpp>

namespace lockcheck::checker {

/// What becomes of one knob.
struct OrderSetting {
  std::string file;
  int line = 0;               ///< an added fence comes after it
  std::string operation;      ///< as in "exchange tail"
  std::optional<Order> from;  ///< none for an added fence
  Order to = Order::relaxed;
  std::string obstacle;                               ///< why it cannot be patched
  bool is_indirect = false;                           ///< it is written in a macro or a wrapper
  std::vector<std::pair<Order, Objection>> weaker{};  ///< what is wrong with each order just below
  std::vector<std::string> kept_for{};                ///< see Knob
};

struct OrderAdvice {
  enum Outcome : std::uint8_t { weakest, weakened, mended, broken_under_sc, beyond_orders, undecided };
  static constexpr std::array kOutcomeNames{"weakest",         "weakened",      "mended",
                                            "broken-under-sc", "beyond-orders", "undecided"};

  Outcome outcome = undecided;
  Memory memory = Memory::cxx;
  std::vector<Run> as_written{};
  std::vector<Run> as_advised{};
  std::vector<OrderSetting> settings{};
  std::vector<std::string> notes{};
  std::vector<std::string> files{};  ///< that the accesses are in
  std::vector<FilePatch> patches{};
  /// Set only if a patch was asked for: whether it has been compiled and checked, or else why there is none.
  bool has_patch = false;
  std::string patch_problem{};

  [[nodiscard]] bool has_orders() const { return outcome <= mended; }
  /// Whether each order just below a setting has a counterexample.
  [[nodiscard]] bool is_least() const;
  /// The functions that were not called, and for whose sake some order was left as it is.
  [[nodiscard]] std::vector<std::string> kept_for() const;
  [[nodiscard]] bool is_proved() const;
};

/// Compiles a source.
using Loader = std::function<SubjectFactory(const Source&)>;

/// With a loader, it also tries the patch. The properties of `options` are kept besides the usual ones.
OrderAdvice advise_on_orders(const Source& source, const SubjectFactory& factory, Options options,
                             const Loader& load = {});

}  // namespace lockcheck::checker
