#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/terms/dialect_names.hpp>

namespace lockcheck::checker {
namespace {

using Trap = PlainProgram::Trap;

std::vector<Trap> traps_of(const Image& image) {
  const std::map<std::string_view, Trap> hooks{{kBeforeHook, Trap::before},
                                               {kBeforeInlineHook, Trap::before_inline},
                                               {kAfterHook, Trap::after},
                                               {kLoopHook, Trap::loop},
                                               {kUnhookedHook, Trap::unhooked},
                                               {kOpenBlockHook, Trap::open_block},
                                               {kCloseBlockHook, Trap::close_block},
                                               {kMainReturnsHook, Trap::main_returns}};
  std::vector<Trap> traps;
  for (const Image::Import& import : image.imports())
    traps.push_back(hooks.contains(import.name) ? hooks.at(import.name) : Trap::call);
  return traps;
}

std::vector<std::optional<StandIn>> stand_ins_of(PlainProgram& program) {
  StandIns all = program.interface.is_main ? stand_ins_for_programs() : stand_ins_for_locks();
  if (!program.interface.is_main) add_client_marks(all, program);
  std::vector<std::optional<StandIn>> stand_ins;
  for (const Image::Import& import : program.image.imports()) {
    // A test in C++ may well declare a verifier's function without extern "C".
    const std::string_view plain = dialect::plain_name(import.name);
    const auto found = all.find(dialect::has(plain) ? plain : import.name);
    stand_ins.push_back(found != all.end() ? std::optional(found->second) : std::nullopt);
  }
  return stand_ins;
}

std::vector<RegisterSet> inputs_of(const std::vector<std::optional<StandIn>>& stand_ins) {
  constexpr int kFloatsOfRealFunction = 2;
  std::vector<RegisterSet> inputs;
  inputs.reserve(stand_ins.size());
  for (const auto& stand_in : stand_ins) {
    const int floats = !stand_in ? 0 : stand_in->run ? stand_in->floats : kFloatsOfRealFunction;
    inputs.push_back(argument_registers(stand_in ? stand_in->arity : 0, floats));
  }
  return inputs;
}

}  // namespace

PlainProgram::PlainProgram(const std::filesystem::path& plugin, Interface found, bool has_library)
    : interface(std::move(found)),
      image(plugin),
      debug(image),
      code(image),
      traps(traps_of(image)),
      stand_ins(stand_ins_of(*this)),
      frames(image, code, inputs_of(stand_ins), has_library) {}

}  // namespace lockcheck::checker
