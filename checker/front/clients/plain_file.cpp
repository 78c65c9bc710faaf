#include <fmt/format.h>
#include <sys/syscall.h>

#include <algorithm>
#include <lockcheck/checker/front/clients/bitcode.hpp>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/front/clients/program.hpp>
#include <lockcheck/checker/front/clients/trial_runs.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>

namespace lockcheck::checker {
namespace {

/// The flags that keep every function's frame in the usual form, with each call in its place.
std::vector<std::string> flags_when_optimised(bool is_clang) {
  const std::vector<std::string> flags{"-fno-optimize-sibling-calls", "-fno-tree-vectorize"};
  if (is_clang) return flags + std::vector<std::string>{"-fno-slp-vectorize", "-mllvm", "-enable-shrink-wrap=false"};
  return flags + std::vector<std::string>{"-fno-shrink-wrap", "-fno-reorder-blocks-and-partition",
                                          "-fno-schedule-insns2", "-fno-ipa-icf", "-fno-ipa-stack-alignment"};
}

Recipe recipe_for(const Interface& interface, const Toolchain& toolchain, bool has_library, bool is_optimised) {
  const std::filesystem::path library = library_folder();
  const bool is_clang = toolchain.is_clang;
  const bool has_libcxx = toolchain.library == CxxLibrary::libcxx;
  // Without optimisation, every access in the source is made, and is made once.
  Recipe recipe{interface.glue, interface.language,
                flags_for_hooks(is_optimised, is_clang, toolchain.major_version()) +
                    std::vector<std::string>{"-O0", "-gdwarf-4", "-fno-omit-frame-pointer", "-fno-jump-tables",
                                             "-fno-stack-protector", "-U_FORTIFY_SOURCE",

                                             "-include", library / "prelude.h"}};
  recipe.cxx_flags = {"-I" + (library / "cxx/shim").string(),
                      "-I" + (library / (has_libcxx ? "libcxx/shim" : "libstdcxx/shim")).string()};
  recipe.runs_library = false;
  recipe.takes_optimisation = is_optimised;
  recipe.rewrite_assembly = [hooking = Hooking{is_optimised, interface.is_main}](const std::string& assembly) {
    return with_hooks(assembly, hooking);
  };
  if (is_optimised) recipe.flags = recipe.flags + flags_when_optimised(is_clang);
  // The hooks stay undefined, and every import's slot stays writable: the checker fills them in.
  recipe.link_flags = {"-Wl,-z,norelro"};
  recipe.secret_flags = {is_optimised ? "-fsanitize=thread"
                         : is_clang   ? "-fsanitize=thread,array-bounds"
                                      : "-fsanitize=thread,bounds-strict"};
  if (is_clang) {
    // Since Clang 15, any array at the end of a struct may be longer than it says, unless this flag is given.
    if (toolchain.major_version() >= 15) recipe.flags.emplace_back("-fstrict-flex-arrays=1");
    recipe.rewrite_bitcode = with_every_atomic_hooked;
    recipe.flags =
        recipe.flags + std::vector<std::string>{"-fstandalone-debug", "-mllvm", "-tsan-instrument-memory-accesses=0"};
  } else {
    // Each local keeps a stack slot of its own, so that an address on the stack means one thing.
    recipe.flags = recipe.flags + std::vector<std::string>{"-fstack-reuse=none", "-fno-gnu-unique", "-fno-ipa-ra",
                                                           "-fno-stack-clash-protection", "-Wno-tsan"};
  }
  if (interface.is_main) {
    recipe.flags = recipe.flags + std::vector<std::string>{"-DLOCKCHECK_MARKS", "-DLOCKCHECK_HAS_MAIN"};
    // In C a function may end with no value, if its caller uses none; thread functions often do.
    if (interface.language == Language::c) recipe.flags.emplace_back("-Wno-error=return-type");
  }
  if (has_library) {
    recipe.flags =
        recipe.flags + std::vector<std::string>{"-fexceptions", fmt::format("-DLOCKCHECK_SYS_FUTEX={}", SYS_futex)};
    if (!is_clang) recipe.flags.emplace_back("--param=tsan-instrument-func-entry-exit=0");
    if (has_libcxx) recipe.flags.emplace_back("-DLOCKCHECK_LIBCXX");
    recipe.library = library / "library.c";
  }
  return recipe;
}

struct Built {
  std::shared_ptr<PlainProgram> program;
  Digest digest;
  std::vector<std::string> missing;
  std::string symbols;
};

Built build(const Source& source, const Toolchain& toolchain, const Interface& interface, bool has_library,
            bool is_optimised) {
  const Compiler compiler(source, toolchain);
  const std::filesystem::path plugin = compiler.build(recipe_for(interface, toolchain, has_library, is_optimised));
  Built built{{}, ElfFile(plugin).digest(), missing_from(plugin), compiler.users_symbols()};
  built.program = std::make_shared<PlainProgram>(plugin, interface, has_library);
  built.program->is_optimised = is_optimised;
  built.program->has_optimised_twin = !is_optimised && compiler.optimises();
  built.program->tests_optimiser = !is_optimised && compiler.tests_optimiser();
  built.program->has_other_commands = compiler.has_other_commands();
  return built;
}

/// The unoptimised build, unless it needs the optimiser: for an immediate operand, or to inline a function that has no
/// definition of its own.
Built first_build(const Source& source, const Toolchain& toolchain, const Interface& interface) {
  const bool optimises = Compiler(source, toolchain).optimises();
  std::optional<Built> usual;
  try {
    usual = build(source, toolchain, interface, interface.is_main, false);
  } catch (const InputError&) {
    if (!optimises) throw;
  }
  const auto is_inline = [&](const std::string& name) {
    return std::ranges::count(interface.inline_functions, name) > 0;
  };
  if (usual && !(optimises && std::ranges::any_of(usual->missing, is_inline))) return *usual;
  return build(source, toolchain, interface, interface.is_main, true);
}

std::shared_ptr<Builds> builds_from(const Source& source, const Toolchain& toolchain,
                                    std::shared_ptr<PlainProgram> first) {
  const auto with_library = [source, toolchain, is_optimised = first->is_optimised](const Interface& known) {
    return build(source, toolchain, known, true, is_optimised).program;
  };
  auto builds = std::make_shared<Builds>(Builds{std::move(first), with_library});
  if (builds->current->interface.is_main) builds->build_with_library = nullptr;
  return builds;
}

}  // namespace

std::filesystem::path library_folder() { return required_include_directory() / "lockcheck/checker/front/library"; }

LoadedCode load_plain(const Source& source, const Toolchain& toolchain, Interface& interface,
                      const Settings& parameters, const Tampering& tamper) {
  require_supported_processor();
  const Built first = first_build(source, toolchain, interface);
  if (tamper) tamper(*first.program);
  const std::shared_ptr<Builds> builds = builds_from(source, toolchain, first.program);
  try_alone(builds, parameters);
  interface = builds->current->interface;
  const auto optimised = std::make_shared<std::shared_ptr<Builds>>();  // made when it is first asked for
  const auto subjects = [=](const Sizing& sizing) {
    if (!sizing.is_optimised || !builds->current->has_optimised_twin) return subject_of(builds, sizing);
    if (!*optimised)
      *optimised = builds_from(source, toolchain, build(source, toolchain, interface, interface.is_main, true).program);
    return subject_of(*optimised, sizing);
  };
  return {subjects, first.digest, first.symbols};
}

}  // namespace lockcheck::checker
