#include <algorithm>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/orders/knobs.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kUnwritten =
    "no call with a plain order was found for it. It may be an operator, a builtin with no order, a computed order, or "
    "a macro from another file";
constexpr const char* kAmbiguous = "several calls could be it, on its line or in the definitions of a macro";
constexpr const char* kVaries = "its order varies from call to call";
constexpr const char* kInOurHeader = "it is in a header of lockcheck; 'lockcheck show' gives a copy to change";

bool share_a_spot(const Knob& one, const Knob& other) {
  return std::ranges::any_of(one.spots, [&](const Knob::FileSpot& spot) { return other.spots.contains(spot); });
}

bool have_same_orders(const SourceAccess& one, const SourceAccess& other) {
  return one.kind == other.kind && one.order == other.order && one.failure_order == other.failure_order;
}

}  // namespace

std::vector<Order> Knob::choices() const {
  using enum Order;
  if (part == added_fence) return {relaxed, seq_cst};
  if (part == failure_order || accesses[0].kind == Kind::load) return {relaxed, acquire, seq_cst};
  if (accesses[0].kind == Kind::store || accesses[0].verb.starts_with("store")) return {relaxed, release, seq_cst};
  return {relaxed, acquire, release, acq_rel, seq_cst};
}

Knobs::Knobs(const std::set<SourceAccess>& accesses, const Source& source, const std::optional<Checked>& checked)
    : include_dir_(include_directory()) {
  const std::vector<std::string> flags = BuildFlags(source).to_compile(Language::cxx);
  for (std::size_t index = 1; index < flags.size(); ++index) {
    if (flags[index - 1] == "-I" || flags[index - 1] == "-iquote") searched_.emplace_back(flags[index]);
    if (flags[index].starts_with("-I/")) searched_.emplace_back(flags[index].substr(2));
  }
  add_orders(accesses);
  add_fences(accesses);
  if (!checked) return;
  file(source.path);
  keep_for_uncalled(*checked, accesses);
}

void Knobs::keep_for_uncalled(const Checked& checked, const std::set<SourceAccess>& accesses) {
  SourceFile::Variables variables;
  std::map<std::string, std::set<int>> lines;  // by file: those that some run has passed
  for (const SourceAccess& access : accesses) {
    variables.insert(access.variable);
    lines[access.file].insert(access.line);
  }
  for (const Knob& knob : knobs_) {
    for (const auto& [name, spot] : knob.spots) lines[name].insert(files_.at(name).line_of(spot));
  }
  for (const std::string& member : checked.not_called) {
    std::optional<SourceFile::Variables> relied_on;
    for (const auto& entry : files_) {
      auto found = entry.second.relied_on_by(member.substr(0, member.find('(')), variables);
      if (found && relied_on) found->merge(*relied_on);
      if (found) relied_on = std::move(found);
    }
    keep_for(member, relied_on.value_or(SourceFile::Variables{SourceFile::kAnyVariable}));
  }
  for (const auto& [name, text] : files_) {
    for (const auto& [function, relied_on] : text.relied_on_apart_from(lines[name], variables)) {
      if (std::ranges::count(checked.calls, function) == 0) keep_for(function, relied_on);
    }
  }
}

/// Keeps the orders of the accesses to those variables, and of every fence, from being weakened.
void Knobs::keep_for(const std::string& function, const SourceFile::Variables& relied_on) {
  const auto matters = [&](const SourceAccess& access) {
    return relied_on.contains(SourceFile::kAnyVariable) || relied_on.contains(access.variable) ||
           (access.kind == Kind::fence && !relied_on.empty());
  };
  for (Knob& knob : knobs_) {
    if (knob.original() != Order::relaxed && std::ranges::any_of(knob.accesses, matters))
      add_once(knob.kept_for, function);
  }
}

bool Knobs::is_ours(const std::string& file) const {
  return file.starts_with("lockcheck/") || file.starts_with((include_dir_ / "lockcheck/").string());
}

const SourceFile& Knobs::file(const std::string& name) {
  if (const auto known = files_.find(name); known != files_.end()) return known->second;
  const std::filesystem::path path = name.starts_with("lockcheck/") ? include_dir_ / name : std::filesystem::path(name);
  std::error_code error;
  return files_.emplace(name, std::filesystem::is_regular_file(path, error) ? read_bytes(path) : "").first->second;
}

Knob Knobs::knob_for(const SourceAccess& access) {
  Knob knob{.accesses = {access}};
  const SourceFile& own = file(access.file);
  for (const SourceFile::Spot spot : own.spots_of(access)) knob.spots.emplace(access.file, spot);
  if (!knob.spots.empty()) return knob;
  std::vector<std::filesystem::path> folders{std::filesystem::path(access.file).parent_path()};
  folders.insert(folders.end(), searched_.begin(), searched_.end());
  std::vector<std::string> homes{access.file};
  for (const std::string& name : own.includes()) {
    std::error_code error;
    const auto home = std::ranges::find_if(folders, [&](const auto& folder) { return exists(folder / name, error); });
    if (home != folders.end()) homes.push_back((*home / name).lexically_normal());
  }
  for (const std::string& name : own.names_on(access.line)) {
    for (const std::string& home : homes) {
      for (const SourceFile::Spot spot : file(home).spots_within(name, access)) knob.spots.emplace(home, spot);
    }
  }
  knob.is_indirect = !knob.spots.empty();
  return knob;
}

void Knobs::add_orders(const std::set<SourceAccess>& accesses) {
  std::vector<Knob> groups;
  for (const SourceAccess& access : accesses) {
    if (access.order == Order::plain) continue;
    Knob joined = knob_for(access);
    for (auto other = groups.begin(); other != groups.end();) {
      if (!share_a_spot(joined, *other) || !have_same_orders(access, other->accesses[0])) {
        ++other;
        continue;
      }
      joined.accesses.insert(joined.accesses.begin(), other->accesses.begin(), other->accesses.end());
      joined.spots.merge(other->spots);
      other = groups.erase(other);
    }
    groups.push_back(std::move(joined));
  }
  for (Knob& knob : groups) {
    const bool varies = std::ranges::count_if(groups, [&](const Knob& other) { return share_a_spot(knob, other); }) > 1;
    knob.obstacle = is_ours(knob.accesses[0].file) ? kInOurHeader
                    : knob.spots.empty()           ? kUnwritten
                    : varies                       ? kVaries
                                                   : "";
    if (knob.obstacle.empty() && knob.spots.size() > 1) knob.obstacle = kAmbiguous;  // some may never have run
    knobs_.push_back(knob);
    if (knob.accesses[0].failure_order != Order::plain) knobs_.emplace_back(knob).part = Knob::failure_order;
  }
}

/// Adds a knob for a fence after each line that only stores. For such a line, a fence after each step is as good as one
/// after the whole line.
void Knobs::add_fences(const std::set<SourceAccess>& accesses) {
  std::map<std::pair<std::string, int>, std::vector<SourceAccess>> lines;
  for (const SourceAccess& access : accesses) lines[{access.file, access.line}].push_back(access);
  for (const auto& [line, own] : lines) {
    std::vector<SourceAccess> writes;
    std::ranges::copy_if(own, std::back_inserter(writes),
                         [](const SourceAccess& one) { return one.kind == Kind::store || one.kind == Kind::modify; });
    const auto is_alike = [&](const SourceAccess& one) {
      return one.variable == writes[0].variable && one.verb == writes[0].verb;
    };
    if (writes.empty() || !std::ranges::all_of(writes, is_alike) || !file(line.first).fence_after(line.second))
      continue;
    knobs_.push_back(
        {.part = Knob::added_fence, .accesses = writes, .obstacle = is_ours(line.first) ? kInOurHeader : ""});
  }
}

OrderPlan Knobs::original() const {
  OrderPlan plan;
  for (const Knob& knob : knobs_) plan.push_back(knob.original());
  return plan;
}

bool Knobs::is_legal(const OrderPlan& plan) const {
  for (std::size_t index = 1; index < knobs_.size(); ++index) {
    const bool is_as_written =
        plan[index] == knobs_[index].original() && plan[index - 1] == knobs_[index - 1].original();
    if (knobs_[index].part == Knob::failure_order && plan[index] > plan[index - 1] && !is_as_written) return false;
  }
  return true;
}

Rewrites Knobs::rewrites_for(const OrderPlan& plan) const {
  Rewrites rewrites;
  for (std::size_t index = 0; index < knobs_.size(); ++index) {
    for (const SourceAccess& access : knobs_[index].accesses) {
      Rewrite& rewrite = rewrites[access];
      if (knobs_[index].part == Knob::order) rewrite.order = plan[index];
      if (knobs_[index].part == Knob::failure_order) rewrite.failure_order = plan[index];
      if (knobs_[index].part == Knob::added_fence) rewrite.is_fenced_after = plan[index] != Order::relaxed;
    }
  }
  return rewrites;
}

std::pair<std::string, int> Knobs::place_of(const Knob& knob) const {
  if (knob.spots.size() != 1) return {knob.accesses[0].file, knob.accesses[0].line};
  const auto& [name, spot] = *knob.spots.begin();
  return {name, files_.at(name).line_of(spot)};
}

std::vector<std::string> Knobs::files() const {
  std::vector<std::string> names;
  names.reserve(files_.size());
  for (const auto& entry : files_) names.push_back(entry.first);
  return names;
}

std::map<std::string, std::set<TextEdit>> Knobs::edits_for(const OrderPlan& plan) const {
  std::map<std::string, std::set<TextEdit>> edits;
  for (std::size_t index = 0; index < knobs_.size(); ++index) {
    const Knob& knob = knobs_[index];
    if (plan[index] == knob.original() || !knob.obstacle.empty()) continue;
    const SourceAccess& access = knob.accesses[0];
    if (knob.part == Knob::added_fence)
      edits[access.file].insert(files_.at(access.file).fence_after(access.line).value());
    const std::size_t success = knob.part == Knob::failure_order ? index - 1 : index;
    const Order failure =
        access.failure_order == Order::plain || knob.part == Knob::added_fence ? Order::plain : plan[success + 1];
    for (const auto& [name, spot] : knob.spots) {
      for (const TextEdit& edit : files_.at(name).edits_for(spot, plan[success], failure)) edits[name].insert(edit);
    }
  }
  return edits;
}

}  // namespace lockcheck::checker
