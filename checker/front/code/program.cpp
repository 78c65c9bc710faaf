#include <lockcheck/checker/front/code/assembly.hpp>
#include <lockcheck/checker/front/code/program.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>

namespace lockcheck::checker {
namespace {

using Trap = PlainProgram::Trap;

std::vector<Trap> traps_of(const Image& image) {
  const std::map<std::string_view, Trap> hooks{{kBeforeHook, Trap::before},
                                               {kBeforeInlineHook, Trap::before_inline},
                                               {kAfterHook, Trap::after},
                                               {kCriticalHook, Trap::critical}};
  std::vector<Trap> traps;
  for (const Image::Import& import : image.imports())
    traps.push_back(hooks.contains(import.name) ? hooks.at(import.name) : Trap::call);
  return traps;
}

std::vector<std::optional<StandIn>> stand_ins_of(const Image& image, bool is_main) {
  StandIns all;
  for (const auto add : {add_atomics, add_bytes, add_blocking, add_kernel, add_time_and_chance, add_process}) add(all);
  for (const auto add : {add_threads, add_heap, add_exceptions, add_printing, add_system_v}) {
    if (is_main) add(all);
  }
  all[std::string(kCriticalHook)] = {1, [](Runtime& /*runtime*/, const Arguments& /*arguments*/) { return 1; }};
  std::vector<std::optional<StandIn>> stand_ins;
  for (const Image::Import& import : image.imports())
    stand_ins.push_back(all.contains(import.name) ? std::optional(all.at(import.name)) : std::nullopt);
  return stand_ins;
}

std::vector<RegisterSet> inputs_of(const std::vector<std::optional<StandIn>>& stand_ins) {
  std::vector<RegisterSet> inputs;
  for (const auto& stand_in : stand_ins) {
    RegisterSet& registers = inputs.emplace_back(argument_registers(stand_in ? stand_in->arity : 0));
    if (stand_in && !stand_in->run) registers.set(kFirstVector).set(kFirstVector + 1);
    for (int vector = 0; stand_in && vector < stand_in->vectors; ++vector) registers.set(kFirstVector + vector);
  }
  return inputs;
}

}  // namespace

PlainProgram::PlainProgram(const std::filesystem::path& plugin, Interface found)
    : interface(std::move(found)),
      image(plugin),
      debug(image),
      code(image),
      traps(traps_of(image)),
      stand_ins(stand_ins_of(image, interface.is_main)),
      frames(image, code, inputs_of(stand_ins), interface.is_main) {}

}  // namespace lockcheck::checker
