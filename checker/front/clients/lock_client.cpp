// The marks of a lock's client, which is a small program in the glue (see interface/glue.hpp). Each thread acquires and
// releases the lock for ever, by any of its pairs of calls.
//
// Unlike the marks of a user's program, these take no step to enter or to end a call. The call's last access does that.
#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>

namespace lockcheck::checker {
namespace {

void stand(ThreadRecord& record, Phase phase, int way, bool is_reader) {
  record.phase = phase;
  record.way = std::uint8_t(way);
  record.is_reader = is_reader;
}

int begin_round(Runtime& runtime, const std::vector<Way>& ways) {
  ThreadRecord& record = runtime.record();
  if (record.phase == Phase::lock) runtime.achieve(Event::gave_up);
  if (record.phase == Phase::unlock) runtime.achieve(Event::released);
  stand(record, Phase::remainder, 0, false);
  const int way = runtime.perform({.kind = Kind::local, .alternatives = int(ways.size())}, {"begins"}).alternative;
  stand(record, Phase::lock, way, ways[way].shared);
  runtime.achieve(Event::began);
  runtime.remark(ways[way].name.c_str(), false);
  return way;
}

bool pass_section(Runtime& runtime, PlainProgram& program, long result) {
  ThreadRecord& record = runtime.record();
  const Way& way = program.interface.ways[record.way];
  const auto move_on = [&](Phase phase, Event event) {
    record.phase = phase;
    runtime.achieve(event);
    if (way.shared) runtime.achieve(Event::shared);
  };
  if (record.phase == Phase::lock) {
    if (way.success == Way::unknown) program.unjudged_results.push_back(result);
    if (!way.succeeds(result)) return false;
    runtime.fiber().clear_argument(0);
    move_on(Phase::critical, Event::entered);
  }
  runtime.perform({.kind = Kind::local}, {"leaves"});
  move_on(Phase::unlock, Event::left);
  runtime.remark(way.leaving_name.c_str(), false);
  return true;
}

}  // namespace

void add_client_marks(StandIns& all, PlainProgram& program) {
  all[std::string(kBeginMark)] = {0, [&program](Runtime& runtime, const Arguments& /*arguments*/) {
                                    return begin_round(runtime, program.interface.ways);
                                  }};
  all[std::string(kCriticalMark)] = {1, [&program](Runtime& runtime, const Arguments& arguments) {
                                       return pass_section(runtime, program, long(arguments[0])) ? 1 : 0;
                                     }};
}

}  // namespace lockcheck::checker
