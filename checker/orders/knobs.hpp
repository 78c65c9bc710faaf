// A knob is one thing that the user could change: an order, or whether a fence follows a statement. Accesses whose
// order is written in one place, as in a macro, share a knob.
#pragma once

#include <filesystem>
#include <lockcheck/checker/orders/source_file.hpp>
#include <lockcheck/checker/terms/source.hpp>

namespace lockcheck::checker {

struct Knob {
  enum Part : std::uint8_t { order, failure_order, added_fence };
  using FileSpot = std::pair<std::string, SourceFile::Spot>;  ///< a file, and a spot in it

  Part part = order;  ///< a failure order comes just after its success order
  std::vector<SourceAccess> accesses;
  std::set<FileSpot> spots{};
  std::string obstacle{};               ///< why it cannot be patched; empty if it can
  bool is_indirect = false;             ///< its order is written in a macro or a wrapper
  std::vector<std::string> kept_for{};  ///< the functions that were not called, and may rely on it

  /// A fence that is not there counts as relaxed.
  [[nodiscard]] Order original() const {
    return part == order ? accesses[0].order : part == failure_order ? accesses[0].failure_order : Order::relaxed;
  }
  /// The orders that the knob can take, each after those that are weaker.
  [[nodiscard]] std::vector<Order> choices() const;
};

/// An order for each knob.
using OrderPlan = std::vector<Order>;

/// Whether `one` is no stronger than `other`. Acquire and release are incomparable.
constexpr bool is_at_most(Order one, Order other) {
  return one == other || (one < other && !(one == Order::acquire && other == Order::release));
}

class Knobs {
 public:
  Knobs(const std::set<SourceAccess>& accesses, const Source& source, const std::optional<Checked>& checked = {});

  [[nodiscard]] const std::vector<Knob>& all() const { return knobs_; }
  [[nodiscard]] OrderPlan original() const;
  /// Compilers refuse a compare-and-swap whose failure order is much the stronger.
  [[nodiscard]] bool is_legal(const OrderPlan& plan) const;
  [[nodiscard]] Rewrites rewrites_for(const OrderPlan& plan) const;

  /// The file and the line where the knob's order is written.
  [[nodiscard]] std::pair<std::string, int> place_of(const Knob& knob) const;
  [[nodiscard]] const std::string& text_of(const std::string& file) const { return files_.at(file).text(); }
  /// The source files that have been read.
  [[nodiscard]] std::vector<std::string> files() const;
  /// By file, for the knobs that have no obstacle.
  [[nodiscard]] std::map<std::string, std::set<TextEdit>> edits_for(const OrderPlan& plan) const;

 private:
  const SourceFile& file(const std::string& name);
  [[nodiscard]] bool is_ours(const std::string& file) const;
  Knob knob_for(const SourceAccess& access);
  void add_orders(const std::set<SourceAccess>& accesses);
  void add_fences(const std::set<SourceAccess>& accesses);
  void keep_for_uncalled(const Checked& checked, const std::set<SourceAccess>& accesses);
  void keep_for(const std::string& function, const SourceFile::Variables& relied_on);

  std::filesystem::path include_dir_;            ///< of our own headers
  std::vector<std::filesystem::path> searched_;  ///< for the user's
  std::map<std::string, SourceFile> files_;
  std::vector<Knob> knobs_;
};

}  // namespace lockcheck::checker
