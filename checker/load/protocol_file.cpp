#include <lockcheck/checker/load/compiler.hpp>
#include <lockcheck/checker/load/plugin.hpp>
#include <lockcheck/checker/load/protocol_file.hpp>
#include <lockcheck/checker/protocol/definition.hpp>

namespace lockcheck::checker {

SubjectFactory load_protocol(const Source& source, const Candidate& candidate) {
  const Compiler compiler(source, candidate);
  // Unoptimised, because compiling takes longer than extracting, and so that a crash or a loop stays as written.
  const Plugin plugin(compiler.build_plugin(
      "#include <lockcheck/checker/protocol/definition.hpp>\n"
      "extern \"C\" [[gnu::visibility(\"default\")]] void lockcheck_define(lockcheck::checker::Definition* out) {\n"
      "  *out = lockcheck::checker::define<LOCKCHECK_CLASS>();\n}\n",
      "-O0"));
  Definition definition;
  plugin.function<void(Definition*)>("lockcheck_define")(&definition);
  definition.statics = plugin.writable_memory();
  return subjects_of(std::move(definition));
}

}  // namespace lockcheck::checker
