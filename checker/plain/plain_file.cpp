#include <algorithm>
#include <fstream>
#include <lockcheck/checker/extract/walks.hpp>
#include <lockcheck/checker/load/compiler.hpp>
#include <lockcheck/checker/plain/assembly.hpp>
#include <lockcheck/checker/plain/plain_file.hpp>
#include <lockcheck/checker/plain/program.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kGlue = R"(#include <lockcheck/checker/plain/driver.hpp>
extern "C" {
[[gnu::visibility("default")]] LOCKCHECK_CLASS* lockcheck_lock_object;
[[gnu::visibility("default")]] void lockcheck_set_up(lockcheck::checker::PlainInterface* out, int threads) {
  lockcheck_lock_object = lockcheck::checker::set_up_plain_lock<LOCKCHECK_CLASS LOCKCHECK_GUARDS>(*out, threads);
}
}
)";

std::vector<std::string> flags_for(bool is_clang, const char* optimisation) {
  const std::filesystem::path shim = include_directory() / "lockcheck/checker/plain/shim";
  std::vector<std::string> flags{optimisation,
                                 "-fsanitize=thread",
                                 "-gdwarf-4",
                                 "-fno-omit-frame-pointer",
                                 "-fno-optimize-sibling-calls",
                                 "-fno-builtin",
                                 "-fno-stack-protector",
                                 "-fcf-protection=none",
                                 "-fno-finite-loops",
                                 "-U_FORTIFY_SOURCE",
                                 "-I" + shim.string(),
                                 "-include",
                                 "prelude.h"};
  // Each local keeps a stack slot of its own, so that an address on the stack means one thing.
  if (is_clang) {
    flags.insert(flags.end(), {"-fstandalone-debug", "-Xclang", "-disable-lifetime-markers", "-mllvm",
                               "-tsan-instrument-read-before-write"});
  } else {
    flags.insert(flags.end(), {"-fstack-reuse=none", "-fno-gnu-unique", "-fno-ipa-ra", "-Wno-tsan"});
  }
  return flags;
}

std::shared_ptr<PlainProgram> build(const Source& source, const Candidate& candidate, const char* optimisation) {
  const Compiler compiler(source, candidate);
  const auto files = compiler.compile(kGlue, flags_for(compiler.is_clang(), optimisation), "-S");
  for (const std::filesystem::path& file : files) {
    const std::string screened = screen_assembly(read_text(file));
    std::ofstream(file) << screened;
  }
  // The hooks stay undefined, and every import's slot stays writable: the checker fills them in.
  return std::make_shared<PlainProgram>(compiler.link(files, "-Wl,-z,lazy,-z,norelro"));
}

bool runs_without_trouble(const std::shared_ptr<PlainProgram>& program) {
  const Budget budget({}, {}, nullptr, {});
  const auto subject = plain_subject(program, {});
  for (;;) {
    try {
      Sharing sharing(Memory::sc);
      Domains domains(subject->shape());
      walk(*subject, sharing, domains, budget);
      return true;
    } catch (const StartOver&) {
      continue;
    } catch (const InputError& error) {
      return std::string_view(error.what()).find("endless loop") == std::string_view::npos;
    }
  }
}

}  // namespace

PlainProgram::PlainProgram(const std::filesystem::path& plugin) : image(plugin), debug(image) {
  Models all;
  add_memory_models(all);
  add_blocking_models(all);
  add_library_models(all);
  for (const Image::Import& import : image.imports()) {
    const auto model = all.find(import.name);
    models.push_back(model == all.end() ? std::nullopt : std::optional(model->second));
  }
}

bool PlainProgram::synchronises() const {
  return std::ranges::any_of(image.imports(), [](const Image::Import& import) {
    return import.name.starts_with("__tsan_atomic") || import.name.starts_with("pthread_") ||
           import.name.starts_with("sem_");
  });
}

SubjectFactory load_plain(const Source& source, const Candidate& candidate) {
#if !defined(__x86_64__)
  throw InputError("ordinary C and C++ can be checked only on x86-64; a protocol class can be checked anywhere");
#endif
  // Optimised code keeps few dead values on its stack, so it has far fewer local states. But the optimiser may take
  // it that no other thread writes a plain variable, so a lock that waits on one is checked as written.
  std::shared_ptr<PlainProgram> program = build(source, candidate, "-O1");
  if (!program->synchronises() || !runs_without_trouble(program)) program = build(source, candidate, "-O0");
  return [program](const Sizing& sizing) { return plain_subject(program, sizing); };
}

}  // namespace lockcheck::checker
