// The marks of the small programs in the glue (see interface/glue.hpp) that use a lock or another primitive.
//
// Unlike the marks of a user's program, these take no step to end a call. The call's last access does that.
#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

using specs::Deed;

int errand_of(const Deed& deed) {
  if (deed.kind == Deed::acquire || deed.kind == Deed::release) return errand_for(deed.way, deed.kind == Deed::release);
  return deed.kind == Deed::destroy ? kDestroy : deed.kind == Deed::end_thread ? kEndThread : kBeginThread;
}

int take_step(Runtime& runtime, bool is_in_round) {
  ClientSteps& steps = runtime.process().client.value();
  specs::ClientState& state = runtime.record().client;
  if (is_in_round && specs::Client::is_between_rounds(state)) return kEndRound;
  const auto [action, origin] = steps.next_step(state, runtime.thread());
  const Reply reply = runtime.perform(action, origin);
  const std::optional<Deed> deed =
      steps.take(state, runtime.thread(), reply.value, reply.alternative, runtime.outcome());
  return deed ? errand_of(*deed) * specs::kMostSlots + deed->slot : kGoOn;
}

void end_call(Runtime& runtime, PlainProgram& program, long result) {
  specs::ClientState& state = runtime.record().client;
  const Way& way = program.interface.ways[state.doing.way];
  const ResultRule& answer = state.doing.kind == Deed::acquire ? way.entering : way.leaving;
  if (answer.success == ResultRule::unknown) program.unjudged_results.push_back(result);
  runtime.outcome().events.add(runtime.process().client->client().end(state, answer.succeeds(result) ? 1 : 0));
}

/// The storage of a thread that has ended must stay as it was left.
void renew_thread(Runtime& runtime) {
  const Address start = runtime.space().thread_locals(runtime.thread());
  const std::size_t bytes = runtime.space().thread_local_bytes();
  if (const LocationId written = first_revived_cell(runtime, start, bytes); written != kNowhere)
    runtime.fail(runtime.shape().locations[written].name + " was written after its thread had ended", runtime.site());
  reset_cells(runtime, start, bytes, Reset::initial, "sets up");
  runtime.space().reset_thread_locals(runtime.thread());
}

template <class Run>
StandIn mark(int arity, Run run) {
  return {arity, [run](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
            if constexpr (std::is_void_v<decltype(run(runtime, 0))>) {
              run(runtime, long(arguments[0]));
              return 0;
            } else {
              return std::uint64_t(run(runtime, long(arguments[0])));
            }
          }};
}

}  // namespace

void add_client_marks(StandIns& all, PlainProgram& program) {
  all[std::string(kNextMark)] =
      mark(1, [](Runtime& runtime, long is_in_round) { return take_step(runtime, int(is_in_round) != 0); });
  all[std::string(kDoneMark)] =
      mark(1, [&program](Runtime& runtime, long result) { end_call(runtime, program, result); });
  all["lockcheck_run_thread_destructors"] = returning(0);  // with Use::churn, the library has the real one
  all["lockcheck_bury_thread"] = mark(0, [](Runtime& runtime, long /*nothing*/) {
    const AddressSpace& space = runtime.space();
    reset_cells(runtime, space.thread_locals(runtime.thread()), space.thread_local_bytes(), Reset::destroyed,
                "ends the life of");
  });
  all["lockcheck_renew_thread"] = mark(0, [](Runtime& runtime, long /*nothing*/) { renew_thread(runtime); });
  all[std::string(kOperatedMark)] = mark(1, [](Runtime& runtime, long round) {
    if (int(round) < 0) runtime.finish({});
    runtime.achieve(Event::succeeded);
    return round;
  });
  all["lockcheck_pick"] = mark(1, [](Runtime& runtime, long options) {
    return int(options) == 1
               ? 0
               : runtime.perform({.kind = Kind::local, .alternatives = int(options)}, {kPicks.data()}).alternative;
  });
}

}  // namespace lockcheck::checker
