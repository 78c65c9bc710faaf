#include <lockcheck/checker/front/classes/definition.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <lockcheck/checker/front/load/protocol_file.hpp>

namespace lockcheck::checker {

Recipe protocol_recipe(std::string glue, const char* optimisation) {
  return {.glue = std::move(glue),
          .flags = {optimisation, "-fexceptions", "-frtti"},
          .needs_cxx20 = true,
          .link_flags = {"-Wl,--no-undefined"}};
}

SubjectFactory load_protocol(const Source& source, const std::string& protocol) {
  // Unoptimised, because compiling takes longer than extracting, and so that a crash or a loop stays as written.
  Recipe recipe = protocol_recipe(
      "#include <lockcheck/checker/front/classes/definition.hpp>\n#include "
      "<lockcheck/checker/front/classes/heap_hooks.hpp>\n"
      "extern \"C\" [[gnu::visibility(\"default\")]] void lockcheck_define(lockcheck::checker::Definition* out) {\n"
      "  lockcheck::checker::HeapLog::own().is_on = false;\n"
      "  *out = lockcheck::checker::define<" +
          protocol +
          ">();\n}\n"
          "[[gnu::constructor(101)]] static void lockcheck_watch_statics() { lockcheck::checker::HeapLog::own().is_on "
          "= true; }\n",
      "-O0");
  recipe.link_flags.emplace_back(LOCKCHECK_WRAP_HEAP);
  const Plugin plugin(Compiler(source).build(recipe));
  Definition definition;
  plugin.function<void(Definition*)>("lockcheck_define")(&definition);
  definition.statics = plugin.writable_memory();
  return subjects_of(std::move(definition));
}

}  // namespace lockcheck::checker
