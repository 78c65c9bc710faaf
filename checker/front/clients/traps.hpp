// Serving one trap of the user's code, for a thread or for the constructor.
#pragma once

#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/runtime/atomic_blocks.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>
#include <lockcheck/checker/front/runtime/processor.hpp>

namespace lockcheck::checker {

inline void serve(std::size_t trap, PlainProgram& program, Runtime& runtime, Processor& processor) {
  Fiber& fiber = runtime.fiber();
  const PlainProgram::Trap kind = program.traps[trap];
  runtime.require_stack_room();
  if (kind == PlainProgram::Trap::after) {
    processor.after();
  } else if (kind == PlainProgram::Trap::loop) {
    processor.loop();
  } else if (kind == PlainProgram::Trap::unhooked) {
    processor.refuse_unhooked();
  } else if (kind == PlainProgram::Trap::open_block) {
    open_atomic_block(runtime);
  } else if (kind == PlainProgram::Trap::close_block) {
    close_atomic_block(runtime);
  } else if (kind == PlainProgram::Trap::main_returns) {
    runtime.process().threads.return_from_main();
  } else if (kind != PlainProgram::Trap::call) {
    processor.restore_memory();  // a call through memory comes to its own hook only when it returns
    runtime.start_over_if(program.frames.note_trap(fiber) && !runtime.is_constructing());
    processor.before(kind == PlainProgram::Trap::before_inline);
  } else if (const std::optional<StandIn>& stand_in = program.stand_ins[trap]) {
    processor.restore_memory();
    fiber.set_result(stand_in->run(runtime, fiber.arguments()));
  } else {
    const Image::Import& import = program.image.imports()[trap];
    if (import.real == 0) runtime.break_down_on_missing("calls", import.name);
    runtime.break_down("calls " + readable_name(import.name) + ", which cannot be modelled");
  }
  runtime.history().reset();
}

}  // namespace lockcheck::checker
