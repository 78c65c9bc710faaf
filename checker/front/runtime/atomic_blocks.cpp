#include <lockcheck/checker/front/runtime/atomic_blocks.hpp>

namespace lockcheck::checker {
namespace {

void pass_border(Runtime& runtime, const char* verb) {
  const LocationId gate = runtime.cells().hidden(
      hidden_key::kAtomicBlocks, [] { return Location{.name = "(atomic blocks)", .text = {}, .is_hidden = true}; });
  runtime.perform({.kind = Kind::update, .location = gate, .order = Order::acq_rel}, {verb, runtime.site()});
  runtime.wrote(0);
  runtime.remark(verb, false);
}

}  // namespace

void open_atomic_block(Runtime& runtime) {
  ThreadRecord& record = runtime.record();
  if (record.atomic_depth == UINT8_MAX) runtime.break_down("nests more than 255 atomic blocks, which is the limit");
  if (record.atomic_depth == 0) pass_border(runtime, "begins an atomic block");
  ++record.atomic_depth;
}

void close_atomic_block(Runtime& runtime) {
  ThreadRecord& record = runtime.record();
  if (record.atomic_depth == 0) runtime.break_down("ends an atomic block that it has not begun");
  if (record.atomic_depth == 1) pass_border(runtime, "ends the atomic block");
  if (--record.atomic_depth == 0) record.atomic_steps = 0;
}

}  // namespace lockcheck::checker
