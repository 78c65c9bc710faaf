#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/interface/conversions.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/interface/primitive_plan.hpp>
#include <lockcheck/checker/front/interface/summary.hpp>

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
template <class lockcheck_T> auto lockcheck_end(lockcheck_T* lockcheck_x, lockcheck_rank<1>)
    -> decltype(lockcheck_x->~lockcheck_T()) { lockcheck_x->~lockcheck_T(); }
template <class lockcheck_T> void lockcheck_end(lockcheck_T*, lockcheck_rank<0>) {}
struct lockcheck_entered { bool lockcheck_value; };
template <class lockcheck_T> lockcheck_entered operator,(const lockcheck_T&, lockcheck_entered lockcheck_x) { return lockcheck_x; }
inline lockcheck_entered operator,(bool lockcheck_x, lockcheck_entered) { return {lockcheck_x}; }
extern "C" {
)";
constexpr std::string_view kParameters =
    "void* lockcheck_object, void* const* lockcheck_nodes, int lockcheck_id, void* lockcheck_holder";

constexpr std::string_view kLockClient = R"(
int {next}(int);
void {done}(long);
void lockcheck_free_any(void*);
void lockcheck_run_thread_destructors(void);
void lockcheck_bury_thread(void);
void lockcheck_renew_thread(void);
__attribute__((__noinline__)) void lockcheck_round(void* const* lockcheck_objects, int lockcheck_id, int lockcheck_errand) {{
  lockcheck_any_token lockcheck_holders[{slots}];
  do {{
    const int lockcheck_slot = lockcheck_errand % {slots};
    void* const* const lockcheck_own = lockcheck_objects + lockcheck_slot * {stride};
    switch (lockcheck_errand / {slots}) {{
      case {destroy}: lockcheck_free_any(lockcheck_destroy_lock(lockcheck_own[0])); {done}(1); break;
      case {end}: lockcheck_run_thread_destructors(); lockcheck_bury_thread(); {done}(1); break;
      case {begin}: lockcheck_renew_thread(); {done}(1); break;
{cases}    }}
  }} while ((lockcheck_errand = {next}(1)) >= 0);
}}
void {client}(void* const* lockcheck_objects, int lockcheck_id) {{
  for (;;) lockcheck_round(lockcheck_objects, lockcheck_id, {next}(0));
}}
)";

/// An adapter's functions go by what they stand for.
std::string shown_name(const Pick& pick) {
  const std::string& name = pick.function.name;
  return name.starts_with("lockcheck_") ? name.substr(name.find('_') + 1) : name;
}

class Writer {
 public:
  Writer(const Reading& reading, const CallPlan& plan, Language language)
      : reading_(reading), plan_(plan), is_cxx_(language == Language::cxx), interface_{"", language} {}

  Interface write_lock() {
    make_lock("");
    // The parameters' names must mean something where the type of a call is asked for.
    body_ += fmt::format(
        "extern void *lockcheck_object, *lockcheck_node;\nextern int lockcheck_id;\nextern {} lockcheck_restart;\n",
        truth_type());
    for (const PlannedWay& way : plan_.ways) add(way);
    add_client();
    if (plan_.is_semaphore) note_permits();
    return finish();
  }

  Interface write_primitive(const PrimitivePlan& primitive) {
    interface_.primitive = reading_.primitive;
    body_ += primitive.before +
             "static int lockcheck_threads;\nstatic void lockcheck_set_up(void);\n"
             "static void lockcheck_begin(int lockcheck_count) { lockcheck_threads = lockcheck_count; "
             "lockcheck_set_up(); }\n";
    make_lock("  lockcheck_begin(lockcheck_threads);\n");
    for (const PlannedWay& way : plan_.ways) needs_chrono_ = needs_chrono_ || way.enter.call.needs_chrono;
    const std::optional<Type>& node = plan_.ways[0].enter.call.node;
    if (node) node_number(*node);
    if (reading_.primitive == Primitive::condition) {
      interface_.parameters.push_back(interface_.optional_parameters.emplace_back("notify_inside"));
      interface_.unchecked = {"several notifiers at once", "more than two wake-ups of each waiter"};
    }
    if (reading_.primitive == Primitive::once && is_cxx_) interface_.unchecked = {"a function that throws"};
    body_ +=
        primitive.client +
        fmt::format(
            "int {0}(int);\nvoid {1}(void* const* lockcheck_objects, int lockcheck_id) {{\n  int lockcheck_round = 0;\n"
            "  for (;;) lockcheck_round = {0}(lockcheck_operate(lockcheck_objects[0], {2}, lockcheck_id, "
            "lockcheck_round));\n}}\n",
            kOperatedMark, kClient, node ? "lockcheck_objects[1]" : "0");
    Interface interface = finish();
    interface.checked.text.insert(0, fmt::format("the {} ", name_of(reading_.primitive)));
    if (primitive.before.find("std::") != std::string::npos) interface.glue.insert(0, "#include <mutex>\n");
    return interface;
  }

 private:
  Interface finish() {
    std::string head = needs_chrono_ ? "#include <chrono>\n" : "";
    head += fmt::format("{}#pragma GCC visibility push(default)\n", is_cxx_ ? kCxxHelpers : "");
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
    interface_.has_object = reading_.type || plan_.lock;
    interface_.checked = summary_of(reading_, plan_);
    return std::move(interface_);
  }

  /// Of the numbers that set a semaphore up, its count is the first that is no maximum.
  void note_permits() {
    interface_.is_semaphore = true;
    std::vector<std::string> names = plan_.counted_constructor ? plan_.counted_constructor->settings
                                     : plan_.constructor       ? plan_.constructor->settings
                                                               : std::vector<std::string>{};
    if (plan_.counted_constructor) interface_.optional_parameters = names;
    if (plan_.init) names = names + plan_.init->call.settings;
    std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
      return !has_word(name, {"max", "maximum", "limit"});
    });
    if (!names.empty()) interface_.permits_parameter = names[0];
  }

  [[nodiscard]] const char* truth_type() const { return is_cxx_ ? "bool" : "_Bool"; }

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

  /// `first` are statements that come before all else.
  void make_lock(const char* first) {
    const std::string type = reading_.type ? reading_.type->spelling() : plan_.lock ? plan_.lock->spelling : "char";
    body_ += fmt::format("typedef {} lockcheck_class;\nlockcheck_class* {};\n", type, kLockPointer);
    const bool is_returned = plan_.is_returned();
    const bool is_allocated = plan_.is_handed_out() || (is_returned && plan_.init->pick.function.result.is_indirect());
    layout("lockcheck_lock_layout",
           plan_.is_handed_out() || (is_returned && !plan_.lock->is_complete) ? "char" : "lockcheck_class");
    body_ += fmt::format(
        "void* lockcheck_destroy_lock(void* lockcheck_object) {{\n  {};\n  {};\n  return {};\n}}\n",
        plan_.destroy ? expression(*plan_.destroy) : "",
        is_cxx_ && !is_allocated ? "lockcheck_end((lockcheck_class*)lockcheck_object, lockcheck_rank<1>())" : "",
        is_allocated && plan_.destroy ? "0" : "lockcheck_object");
    body_ += fmt::format(
        "void* lockcheck_make_lock(void* lockcheck_object, int lockcheck_threads, const int* lockcheck_settings) {{\n  "
        "lockcheck_take(lockcheck_settings);\n{}",
        first);
    if (is_returned && is_allocated) {
      body_ += fmt::format("  return (void*){}{};\n}}\n",
                           plan_.init->pick.function.result.passing == Type::by_reference ? "&" : "",
                           expression(*plan_.init));
      return;
    }
    if (const std::optional<Call>& counted = plan_.counted_constructor) {
      body_ += fmt::format("  if (lockcheck_set_{} != {}) {}; else\n", counted->settings[0], kNotSet,
                           placed("lockcheck_object", "lockcheck_class", arguments(*counted)));
    }
    const std::string made = is_returned         ? expression(*plan_.init)
                             : plan_.constructor ? arguments(*plan_.constructor)
                                                 : "";
    if (is_cxx_ && !is_allocated) body_ += "  " + placed("lockcheck_object", "lockcheck_class", made) + ";\n";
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

  /// The statements that make a call which may fail, and return its result.
  static std::string result_of(const std::string& call, const Use& use, ResultRule& answer) {
    const Pick& pick = use.pick;
    const Type& result = pick.function.result;
    if (use.call.takes_restart_flag) return fmt::format("(void)({});\n  return !lockcheck_restart;", call);
    const bool is_number = result.kind == Type::number || result.kind == Type::enumeration || pick.function.is_macro;
    if (pick.tries && is_number && !result.is_indirect()) {
      answer.result = result.kind == Type::enumeration ? ResultRule::enumerator : ResultRule::number;
      answer.success = ResultRule::unknown;
      return fmt::format("return (long)({});", call);
    }
    if (pick.tries || (result.kind == Type::boolean && !result.is_indirect()))
      return fmt::format("return ({}) ? 1 : 0;", call);
    if (result.kind == Type::unknown && !pick.function.is_macro)
      return fmt::format("return ({}, lockcheck_entered{{true}}).lockcheck_value;", call);
    return call + ";\n  return 1;";
  }

  /// The statements that validate an optimistic read. Where the name says what `true` means, a run is not asked.
  std::string validation_by(const Use& use, ResultRule& answer) {
    const Function& function = use.pick.function;
    if (use.call.takes_restart_flag) return result_of(expression(use), use, answer);
    if (has_word(function.name, {"retry"})) return fmt::format("return !({});", expression(use));
    if (function.result.kind != Type::boolean || !has_word(function.name, {"validate", "valid", "verify"}))
      answer = {function.result.kind == Type::number ? ResultRule::number : ResultRule::enumerator,
                ResultRule::unknown};
    return fmt::format("return (long)({});", expression(use));
  }

  /// One of the two functions of a way. It knows the holder as the token of the way `kept_by`.
  void add_function(const char* name, const Use* use, std::optional<std::size_t> kept_by,
                    const std::string& statements) {
    body_ += fmt::format("long {}({}) {{\n", numbered(name, interface_.ways.size()), kParameters);
    if (use != nullptr && use->call.node)
      body_ += fmt::format("  void* const lockcheck_node = lockcheck_nodes[{}];\n", node_number(*use->call.node));
    if (use != nullptr && use->call.takes_restart_flag)
      body_ += fmt::format("  {} lockcheck_restart = 0;\n", truth_type());
    if (kept_by) {
      body_ += fmt::format("  typedef {0} lockcheck_token;\n  {0}* const lockcheck_held = ({0}*)lockcheck_holder;\n",
                           numbered("lockcheck_token", *kept_by));
    }
    body_ += "  " + statements + "\n}\n";
  }

  /// A member of a guard, which converts what the guard holds.
  void add_guards_conversion(const PlannedWay& planned, Way& way) {
    const auto guard = std::size_t(std::countr_zero(planned.follows));
    way.leaving_name = interface_.ways[guard].leaving_name;
    const std::string call =
        fmt::format("lockcheck_held->{}({})", planned.enter.pick.function.name, arguments(planned.enter.call));
    body_ += fmt::format("typedef {} {};\n", planned.guard, numbered("lockcheck_token", interface_.ways.size()));
    add_function("lockcheck_enter", &planned.enter, guard, result_of(call, planned.enter, way.entering));
    add_function("lockcheck_leave", nullptr, guard, "lockcheck_destroy(lockcheck_held);\n  return 1;");
  }

  void add_calls(const PlannedWay& planned, Way& way) {
    const std::size_t number = interface_.ways.size();
    const Pick& pick = planned.enter.pick;
    const std::string& guard = planned.guard.empty() ? pick.function.result.name : pick.function.name;
    way.leaving_name = planned.leave ? shown_name(planned.leave->pick) : '~' + guard;
    const bool is_guard = !planned.leave;
    const bool holds = is_guard || planned.leave->call.takes_token;
    way.entering.is_token = holds && !is_guard;
    const bool is_reference = planned.guard.empty() && pick.function.result.passing == Type::by_reference;
    const std::string call = planned.guard.empty() ? (holds && is_reference ? "&" : "") + expression(planned.enter)
                                                   : arguments(planned.enter.call);
    const std::string token = numbered("lockcheck_token", number);
    const bool takes_token = planned.enter.call.takes_token;  // that of the read which it upgrades
    body_ += fmt::format("typedef {} {};\n",
                         !holds                  ? "char"
                         : takes_token           ? pick.function.result.spelling
                         : planned.guard.empty() ? "__typeof__(" + call + ")"
                                                 : planned.guard,
                         token);
    const std::string held = fmt::format("*({}*)lockcheck_holder", token);
    std::string enter = !holds    ? ""
                        : is_cxx_ ? placed("lockcheck_holder", token, call) + ";\n  "
                                  : held + " = " + call + ";\n  ";
    if (is_guard) {
      enter +=
          "if (lockcheck_truth(*lockcheck_held, lockcheck_rank<9>())) return 1;\n  "
          "lockcheck_destroy(lockcheck_held);\n  return 0;";
    } else {
      const bool may_fail = pick.tries || planned.enter.call.takes_restart_flag;
      enter += !holds     ? result_of(call, planned.enter, way.entering)
               : may_fail ? result_of(held, planned.enter, way.entering)
                          : "return 1;";
    }
    const auto own = holds ? std::optional(number) : std::nullopt;
    add_function("lockcheck_enter", &planned.enter, takes_token ? std::size_t(std::countr_zero(planned.follows)) : own,
                 enter);
    std::string leave = is_guard ? "" : expression(*planned.leave) + ";\n  ";
    leave += holds && is_cxx_ ? "lockcheck_destroy(lockcheck_held);\n  return 1;" : "return 1;";
    add_function("lockcheck_leave", is_guard ? nullptr : &*planned.leave, own,
                 pick.mode == Mode::optimistic ? validation_by(*planned.leave, way.leaving) : leave);
  }

  void add(const PlannedWay& planned) {
    const Pick& pick = planned.enter.pick;
    Way way{{.mode = pick.mode, .follows = planned.follows, .may_let_go = may_let_go(pick)}, shown_name(pick)};
    way.may_need_one_writer = pick.family == Family::begin && pick.mode == Mode::exclusive &&
                              std::ranges::count(reading_.enters, Mode::optimistic, &Pick::mode) > 0;
    if (planned.enter.call.node) node_number(*planned.enter.call.node);
    planned.follows != 0 && !planned.guard.empty() ? add_guards_conversion(planned, way) : add_calls(planned, way);
    interface_.ways.push_back(std::move(way));
  }

  /// Each round is a call of its own, so that its holders end with it.
  void add_client() {
    std::string members;
    std::string cases;
    for (int way = 0; way < int(interface_.ways.size()); ++way) {
      members += fmt::format(
          "  char lockcheck_for{0}[sizeof(lockcheck_token{0})] "
          "__attribute__((__aligned__(__alignof__(lockcheck_token{0}))));\n",
          way);
      for (const bool leaves : {false, true}) {
        cases += fmt::format(
            "      case {}: {}(lockcheck_{}{}(lockcheck_own[0], lockcheck_own + 1, lockcheck_id, lockcheck_holders + "
            "lockcheck_slot)); break;\n",
            errand_for(way, leaves), kDoneMark, leaves ? "leave" : "enter", way);
      }
    }
    body_ += fmt::format("typedef union {{\n{}}} lockcheck_any_token;\n", members);
    layout("lockcheck_holder_layout", "lockcheck_any_token");
    body_ += fmt::format(
        kLockClient, fmt::arg("next", kNextMark), fmt::arg("done", kDoneMark), fmt::arg("client", kClient),
        fmt::arg("slots", specs::kMostSlots), fmt::arg("stride", 1 + nodes_.size()), fmt::arg("cases", cases),
        fmt::arg("destroy", int(kDestroy)), fmt::arg("end", int(kEndThread)), fmt::arg("begin", int(kBeginThread)));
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
  if (reading.primitive == Primitive::lock)
    return Writer(reading, plan_calls(reading, language), language).write_lock();
  const PrimitivePlan primitive = plan_primitive(reading, language);
  return Writer(reading, primitive.plan, language).write_primitive(primitive);
}

}  // namespace lockcheck::checker
