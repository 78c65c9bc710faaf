// A program with a main(). Thread 0 runs that, and each other thread waits to be given a function, again and again.
// Both begin in library/posix/threads.h.
#include <lockcheck/checker/front/clients/code_subject.hpp>

namespace lockcheck::checker {
namespace {

class MainSubject final : public CodeSubject {
 public:
  MainSubject(std::shared_ptr<PlainProgram> built, const Sizing& sizing)
      : CodeSubject(std::move(built), sizing, {{{.name = "main"}}, {0}, sizing.parameters}) {
    if (!sizing.parameters.empty()) throw InputError("a program has no parameters to set; use a macro and -D");
    runtime().names().learn(program().debug, {});
    const bool has_marks = std::ranges::any_of(program().image.imports(), [](const Image::Import& import) {
      return import.name.starts_with("lockcheck_enter");
    });
    if (has_marks) runtime().shape().sections = Sections::marked;
  }

 private:
  void drive(bool has_begun, int /*alternative*/, Header& header, Outcome& /*outcome*/) override {
    Fiber& fiber = runtime().fiber();
    const int thread = runtime().thread();
    for (std::size_t trap = has_begun ? header.trap : Fiber::kReturned;; trap = fiber.resume()) {
      if (trap == Fiber::kReturned) {
        runtime().space().reset_thread_locals(thread);
        runtime().record() = {};
        trap = fiber.start(thread == 0 ? main_entry_ : thread_entry_, {});
      }
      header.trap = std::uint16_t(trap);
      serve_trap(trap);
    }
  }

  [[nodiscard]] Kind kind_of(const std::string& problem) const override {
    return problem.starts_with("crashes") ? Kind::failure : Kind::breakdown;
  }

  void stand(Header& header, Pause& pause) override {
    header.phase = runtime().record().phase;
    pause.standing = {header.phase, runtime().record().is_reader};
    if (pause.origin.site.line != 0) runtime().process().threads.note_function();
  }

  Address main_entry_ = program().image.symbol("lockcheck_run_main");
  Address thread_entry_ = program().image.symbol("lockcheck_run_thread");
};

}  // namespace

std::unique_ptr<Subject> main_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing) {
  return std::make_unique<MainSubject>(std::move(program), sizing);
}

}  // namespace lockcheck::checker
