#include <lockcheck/checker/front/classes/definition.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <lockcheck/checker/front/load/protocol_file.hpp>
#include <regex>
#include <sstream>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kLongestLine = 200;

/// Whether the file includes our headers before any directive that could affect them. If so, a precompiled copy will
/// do.
bool begins_with_our_headers(const std::string& text) {
  const std::regex harmless(R"(#(pragma once|include <\w+>|(ifndef|define) [A-Z]\w*_H(PP)?_?)\s*)");
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("#include <lockcheck/protocols/")) return true;
    if (line.find('#') != std::string::npos && (line.size() > kLongestLine || !std::regex_match(line, harmless)))
      return false;
  }
  return false;
}

}  // namespace

Recipe protocol_recipe(std::string glue, const char* optimisation) {
  return {.glue = std::move(glue),
          .flags = {optimisation, "-fexceptions", "-frtti"},
          .shares_objects = true,
          .link_flags = {"-Wl,--no-undefined"}};
}

std::string likely_protocol(const Source& source) {
  const std::string text = read_text(source.path);
  if (text.find("lockcheck/protocols/") == std::string::npos || !source.functions.empty() || source.runs_main)
    return "";
  const std::regex opens_namespace(R"(^namespace ([\w:]+) \{)");
  const std::regex opens_template(R"(^template ?<(class|typename) \w+>)");
  const std::regex names_class(R"(\b(?:struct|class|using) (\w+) *(?:final *)?(?:[{:=]|$))");
  std::string scope;
  std::string likely;
  bool is_template = false;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    line.resize(std::min(line.size(), kLongestLine));
    std::smatch found;
    if (std::regex_search(line, found, opens_namespace)) scope = found.str(1) + "::";
    if (line.starts_with("}  // namespace")) scope.clear();
    const bool follows_template = std::exchange(is_template, std::regex_search(line, opens_template));
    if (!(is_template || follows_template) || !std::regex_search(line, found, names_class)) continue;
    if (source.class_name.empty() || (scope + found.str(1)).ends_with(source.class_name)) likely = scope + found.str(1);
  }
  return likely;
}

CompiledProtocol::CompiledProtocol(const Source& source, const std::string& protocol) : compiler_(source) {
  // Unoptimised, because compiling takes longer than extracting, and so that a crash or a loop stays as written.
  const std::string headers =
      "#include <lockcheck/checker/front/classes/definition.hpp>\n"
      "#include <lockcheck/checker/front/classes/heap_hooks.hpp>\n";
  Recipe recipe = protocol_recipe(
      headers +
          "extern \"C\" [[gnu::visibility(\"default\")]] void lockcheck_define(lockcheck::checker::Definition* out) {\n"
          "  lockcheck::checker::HeapLog::own().is_on = false;\n"
          "  *out = lockcheck::checker::define<" +
          protocol +
          ">();\n}\n"
          "[[gnu::constructor(101)]] static void lockcheck_watch_statics() { lockcheck::checker::HeapLog::own().is_on "
          "= true; }\n",
      "-O0");
  recipe.link_flags.emplace_back(LOCKCHECK_WRAP_HEAP);
  if (begins_with_our_headers(read_text(source.path))) recipe.prelude = headers;
  plugin_ = compiler_.build(recipe);
}

Digest CompiledProtocol::digest() const { return ElfFile(plugin_).digest(); }

SubjectFactory CompiledProtocol::load() const {
  const Plugin plugin(plugin_);
  Definition definition;
  plugin.function<void(Definition*)>("lockcheck_define")(&definition);
  definition.statics = plugin.writable_memory();
  definition.constants = [plugin] { return plugin.constants(); };
  return subjects_of(std::move(definition));
}

}  // namespace lockcheck::checker
