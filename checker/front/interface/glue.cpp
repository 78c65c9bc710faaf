#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/interface/plan.hpp>

namespace lockcheck::checker {
namespace {

/// `lockcheck_truth` is true of a guard unless it says that it failed. `lockcheck_entered` is true unless the call
/// before the comma gave a bool that is false.
constexpr std::string_view kCxxHelpers = R"(
struct lockcheck_place {};
inline void* operator new(__SIZE_TYPE__, lockcheck_place, void* lockcheck_at) { return lockcheck_at; }
inline void operator delete(void*, lockcheck_place, void*) {}
template <class lockcheck_T> lockcheck_T& lockcheck_pass(lockcheck_T&& lockcheck_x) { return lockcheck_x; }
template <class lockcheck_T> void lockcheck_destroy(lockcheck_T* lockcheck_x) { lockcheck_x->~lockcheck_T(); }
template <int lockcheck_N> struct lockcheck_rank : lockcheck_rank<lockcheck_N - 1> {};
template <> struct lockcheck_rank<0> {};
#define lockcheck_ask(lockcheck_N, lockcheck_how) \
  template <class lockcheck_T> auto lockcheck_truth(lockcheck_T& lockcheck_x, lockcheck_rank<lockcheck_N>) \
      -> decltype(bool(lockcheck_x lockcheck_how)) { return bool(lockcheck_x lockcheck_how); }
lockcheck_ask(9, .owns_lock()) lockcheck_ask(8, ) lockcheck_ask(7, .ownsLock()) lockcheck_ask(6, .is_locked())
lockcheck_ask(5, .isLocked()) lockcheck_ask(4, .IsLocked()) lockcheck_ask(3, .locked()) lockcheck_ask(2, .acquired())
lockcheck_ask(1, .owns())
template <class lockcheck_T> bool lockcheck_truth(lockcheck_T&, lockcheck_rank<0>) { return true; }
struct lockcheck_entered { bool lockcheck_value; };
template <class lockcheck_T> lockcheck_entered operator,(const lockcheck_T&, lockcheck_entered lockcheck_x) { return lockcheck_x; }
inline lockcheck_entered operator,(bool lockcheck_x, lockcheck_entered) { return {lockcheck_x}; }
extern "C" {
)";
constexpr std::string_view kParameters = "void* lockcheck_object, void* lockcheck_node, int lockcheck_id";

/// An adapter's functions go by what they stand for.
std::string shown_name(const Pick& pick) {
  const std::string& name = pick.function.name;
  return name.starts_with("lockcheck_") ? name.substr(name.find('_') + 1) : name;
}

class Writer {
 public:
  Writer(const Reading& reading, const CallPlan& plan, Language language)
      : reading_(reading), plan_(plan), is_cxx_(language == Language::cxx), interface_{"", language} {}

  Interface write() {
    make_lock();
    for (const PlannedWay& way : plan_.ways) add(way);
    add_client();
    std::string head = needs_chrono_ ? "#include <chrono>\n" : "";
    head += fmt::format("{}#pragma GCC visibility push(default)\nint {}(void);\nint {}(long);\n",
                        is_cxx_ ? kCxxHelpers : "", kBeginMark, kCriticalMark);
    std::string settings;
    for (std::size_t index = 0; index < interface_.parameters.size(); ++index) {
      head += fmt::format("static int lockcheck_set_{};\n", interface_.parameters[index]);
      settings += fmt::format("  lockcheck_set_{} = lockcheck_settings[{}];\n", interface_.parameters[index], index);
    }
    interface_.glue = fmt::format(
        "{}static void lockcheck_take(const int* lockcheck_settings) {{\n{}}}\n{}#pragma GCC visibility pop\n{}", head,
        settings, body_, is_cxx_ ? "}\n" : "");
    interface_.node_types = int(nodes_.size());
    interface_.is_zeroed = !reading_.type;
    interface_.checked = summary_of(reading_, plan_);
    return std::move(interface_);
  }

 private:
  std::string arguments(const Call& call) {
    needs_chrono_ = needs_chrono_ || call.needs_chrono;
    for (const std::string& name : call.settings) {
      if (std::ranges::count(interface_.parameters, name) == 0) interface_.parameters.push_back(name);
    }
    return call.arguments();
  }

  std::string expression(const Use& use) {
    return fmt::format("{}{}({})", reading_.type ? "((lockcheck_class*)lockcheck_object)->" : "",
                       use.pick.function.full_name, arguments(use.call));
  }

  void layout(const std::string& name, const std::string& type) {
    body_ += fmt::format(
        "extern const __SIZE_TYPE__ {0}[2];\nconst __SIZE_TYPE__ {0}[2] = {{sizeof({1}), __alignof__({1})}};\n", name,
        type);
  }

  [[nodiscard]] static std::string placed(const std::string& where, const std::string& type,
                                          const std::string& arguments) {
    return fmt::format("::new (lockcheck_place(), {}) {}({})", where, type, arguments);
  }

  void make_lock() {
    const std::string type = reading_.type ? reading_.type->spelling() : plan_.lock ? plan_.lock->spelling : "char";
    body_ += fmt::format("typedef {} lockcheck_class;\nlockcheck_class* {};\n", type, kLockPointer);
    const bool is_returned = plan_.lock && plan_.init &&
                             plan_.init->pick.function.result.identity == plan_.lock->identity &&
                             std::ranges::count(plan_.init->call.shown, "lock") == 0;
    const bool is_handed_out = plan_.init && std::ranges::count(plan_.init->call.shown, "&lock") > 0;
    layout("lockcheck_lock_layout",
           is_handed_out || (is_returned && !plan_.lock->is_complete) ? "char" : "lockcheck_class");
    body_ +=
        "void* lockcheck_make_lock(void* lockcheck_object, int lockcheck_threads, const int* lockcheck_settings) {\n  "
        "lockcheck_take(lockcheck_settings);\n";
    if (is_returned && plan_.init->pick.function.result.is_indirect()) {
      body_ += fmt::format("  return (void*){}{};\n}}\n",
                           plan_.init->pick.function.result.passing == Type::by_reference ? "&" : "",
                           expression(*plan_.init));
      return;
    }
    const std::string made = is_returned         ? expression(*plan_.init)
                             : plan_.constructor ? arguments(*plan_.constructor)
                                                 : "";
    if (is_cxx_ && !is_handed_out) body_ += "  " + placed("lockcheck_object", "lockcheck_class", made) + ";\n";
    if (!is_cxx_ && is_returned) body_ += "  *(lockcheck_class*)lockcheck_object = " + made + ";\n";
    if (plan_.init && !is_returned) body_ += "  " + expression(*plan_.init) + ";\n";
    body_ += "  return lockcheck_object;\n}\n";
  }

  int node_number(const Type& type) {
    const auto number = std::size_t(std::ranges::find(nodes_, type.identity) - nodes_.begin());
    if (number < nodes_.size()) return int(number);
    nodes_.push_back(type.identity);
    const std::string name = numbered("lockcheck_node_type", number);
    body_ += fmt::format("typedef {0} {1};\n{1}* {2};\n", type.spelling, name, numbered(kNodePointer, number));
    layout(numbered("lockcheck_node_layout", number), name);
    body_ += fmt::format(
        "void* lockcheck_make_node{}(void* lockcheck_node, int lockcheck_threads, const int* lockcheck_settings) {{\n  "
        "return (void*){};\n}}\n",
        number, is_cxx_ ? placed("lockcheck_node", name, "") : "lockcheck_node");
    return int(number);
  }

  /// The statements of a way in that keeps nothing.
  std::string result_of(const std::string& call, const Pick& pick, Way& way) const {
    const Type& result = pick.function.result;
    const bool is_number = result.kind == Type::number || result.kind == Type::enumeration || pick.function.is_macro;
    if (pick.tries && is_number && !result.is_indirect()) {
      way.result = result.kind == Type::enumeration ? Way::enumerator : Way::number;
      way.success = Way::unknown;
      return fmt::format("return (long)({});", call);
    }
    if (pick.tries || (result.kind == Type::boolean && !result.is_indirect()))
      return fmt::format("return ({}) ? 1 : 0;", call);
    if (result.kind == Type::unknown && !pick.function.is_macro)
      return fmt::format("return ({}, lockcheck_entered{{true}}).lockcheck_value;", call);
    return call + ";\n  return 1;";
  }

  void add(const PlannedWay& planned) {
    const std::size_t number = interface_.ways.size();
    const Pick& pick = planned.enter.pick;
    Way way{shown_name(pick), pick.shared};
    const std::string& guard = planned.guard.empty() ? pick.function.result.name : pick.function.name;
    way.leaving_name = planned.leave ? shown_name(planned.leave->pick) : '~' + guard;
    if (planned.enter.call.node) way.node = node_number(*planned.enter.call.node);
    const bool is_guard = !planned.leave;
    const bool holds = is_guard || planned.leave->call.takes_token;
    way.result_is_token = holds && !is_guard;
    const bool is_reference = planned.guard.empty() && pick.function.result.passing == Type::by_reference;
    const std::string call = planned.guard.empty() ? (holds && is_reference ? "&" : "") + expression(planned.enter)
                                                   : arguments(planned.enter.call);
    const std::string token = numbered("lockcheck_token", number);
    // The parameters' names must mean something where the type of the call is asked for.
    if (number == 0) body_ += "extern void *lockcheck_object, *lockcheck_node;\nextern int lockcheck_id;\n";
    body_ += fmt::format("typedef {} {};\n",
                         !holds                  ? "char"
                         : planned.guard.empty() ? "__typeof__(" + call + ")"
                                                 : planned.guard,
                         token);
    layout(numbered("lockcheck_holder_layout", number), token);
    const std::string opening =
        !holds ? ""
               : fmt::format("  typedef {0} lockcheck_token;\n  {0}* const lockcheck_held = ({0}*)lockcheck_holder;\n",
                             token);
    std::string enter = !holds    ? ""
                        : is_cxx_ ? placed("lockcheck_holder", token, call) + ";\n  "
                                  : "*lockcheck_held = " + call + ";\n  ";
    if (is_guard) {
      enter +=
          "if (lockcheck_truth(*lockcheck_held, lockcheck_rank<9>())) return 1;\n  "
          "lockcheck_destroy(lockcheck_held);\n  return 0;";
    } else {
      enter += !holds ? result_of(call, pick, way) : pick.tries ? result_of("*lockcheck_held", pick, way) : "return 1;";
    }
    std::string leave = is_guard ? "" : expression(*planned.leave) + ";\n  ";
    if (holds && is_cxx_) leave += "lockcheck_destroy(lockcheck_held);";
    body_ += fmt::format(
        "long lockcheck_enter{0}({1}, void* lockcheck_holder) {{\n{2}  {3}\n}}\n"
        "void lockcheck_leave{0}({1}, void* lockcheck_holder) {{\n{2}  {4}\n}}\n"
        "__attribute__((__noinline__)) void lockcheck_round{0}({1}) {{\n  char lockcheck_holder[sizeof({5})] "
        "__attribute__((__aligned__(__alignof__({5}))));\n"
        "  if ({6}(lockcheck_enter{0}(lockcheck_object, lockcheck_node, lockcheck_id, lockcheck_holder)))\n"
        "    lockcheck_leave{0}(lockcheck_object, lockcheck_node, lockcheck_id, lockcheck_holder);\n}}\n",
        number, kParameters, opening, enter, leave, token, kCriticalMark);
    interface_.ways.push_back(std::move(way));
  }

  /// Each round is a call of its own, so that its holder ends with it.
  void add_client() {
    body_ += fmt::format(
        "void {}(void* lockcheck_object, void* const* lockcheck_nodes, int lockcheck_id) {{\n  for (;;) switch ({}()) "
        "{{\n",
        kClient, kBeginMark);
    for (std::size_t number = 0; number < interface_.ways.size(); ++number) {
      const int node = interface_.ways[number].node;
      body_ += fmt::format("    {}: lockcheck_round{}(lockcheck_object, {}, lockcheck_id); break;\n",
                           number == 0 ? "default" : fmt::format("case {}", number), number,
                           node == Way::kNoNode ? "0" : fmt::format("lockcheck_nodes[{}]", node));
    }
    body_ += "  }\n}\n";
  }

  const Reading& reading_;
  const CallPlan& plan_;
  bool is_cxx_;
  Interface interface_;
  std::string body_;
  std::vector<std::string> nodes_;
  bool needs_chrono_ = false;
};

}  // namespace

bool can_construct(const Class& type) { return construction_of(type).obstacle.empty(); }

Interface interface_of(const Reading& reading, Language language) {
  const CallPlan plan = plan_calls(reading, language);
  return Writer(reading, plan, language).write();
}

}  // namespace lockcheck::checker
