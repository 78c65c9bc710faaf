#include <sys/mman.h>

#include <boost/core/demangle.hpp>
#include <cstring>
#include <lockcheck/checker/plain/construction.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kConstructor = AddressSpace::kConstructor;

bool starts_something(std::string_view name) {
  return name == "pthread_create" || name == "fork" || name == "thrd_create" ||
         name.starts_with("_ZNSt6thread15_M_start_thread");
}

bool must_trap(const std::string& name) {
  return name.starts_with("__tsan_") || name.starts_with("lockcheck_") || name.starts_with("__atomic_") ||
         allocation_of(name, {}) || is_deallocation(name) || starts_something(name) || name == "mmap" ||
         name == "realloc" || name == "__tls_get_addr" || name == "__assert_fail" || name.ends_with("atexit") ||
         name == "__cxa_throw" || name == "exit" || name == "_exit";
}

class Builder {
 public:
  Builder(const PlainProgram& program, Runtime& runtime)
      : program_(program), runtime_(runtime), space_(runtime.space()) {}

  void call(Address function, std::uint64_t first, std::uint64_t second) {
    Fiber& fiber = space_.fiber(kConstructor);
    for (Trap trap = fiber.start(function, first, second); trap.import != Fiber::kReturned;)
      trap = fiber.resume(serve(trap));
  }

 private:
  Address allocate(std::size_t bytes, std::size_t alignment) {
    const Address address = space_.allocate(bytes, alignment);
    if (address == 0) runtime_.break_down("allocates more than 16 MiB");
    return address;
  }

  std::uint64_t serve(const Trap& trap) {
    constexpr std::size_t kPage = 4096;
    const std::string& name = program_.image.imports()[trap.import].name;
    const Model::Arguments& arguments = trap.arguments;
    if (const auto request = allocation_of(name, arguments)) {
      const Address address = allocate(request->bytes, request->alignment);
      if (request->result_at == 0) return address;
      *pointer_to<Address>(request->result_at) = address;
      return 0;
    }
    if (name == "mmap" && (arguments[3] & MAP_ANONYMOUS) != 0) return allocate(arguments[1], kPage);
    if (is_deallocation(name)) return 0;
    if (name == "__cxa_throw") runtime_.break_down("throws an exception");
    const std::optional<Model>& model = program_.models[trap.import];
    if (!model || name == "lockcheck_wait" || name.starts_with("__atomic_"))
      runtime_.break_down("calls " + readable_name(name) + ", which cannot be modelled");
    return model->run && name != "lockcheck_notify" && name != "lockcheck_ticks" ? model->run(runtime_, arguments) : 0;
  }

  const PlainProgram& program_;
  Runtime& runtime_;
  AddressSpace& space_;
};

}  // namespace

std::string readable_name(const std::string& symbol) {
  if (symbol.starts_with("__tsan_atomic128") || (symbol.starts_with("__atomic_") && symbol.ends_with("_16")))
    return "an atomic operation on more than 8 bytes";
  return "'" + (symbol.starts_with("_Z") ? boost::core::demangle(symbol.c_str()) : symbol) + "'";
}

PlainInterface construct(const PlainProgram& program, Runtime& runtime, Sandbox& sandbox, int threads) {
  const Image& image = program.image;
  image.reset();
  for (std::size_t import = 0; import < image.imports().size(); ++import)
    image.route(import, must_trap(image.imports()[import].name));
  runtime.space().reset_thread_locals(kConstructor);
  Outcome stopped;
  runtime.begin(kConstructor, {}, {}, {}, stopped);
  PlainInterface interface {};
  const Address set_up = image.function("lockcheck_set_up");
  const auto problem = sandbox.run([&] {
    Builder builder(program, runtime);
    for (const Address initialiser : image.initialisers()) builder.call(initialiser, 0, 0);
    builder.call(set_up, reinterpret_cast<Address>(&interface), threads);
  });
  if (problem || stopped.next.action.kind != Kind::stop) {
    const std::string verb = stopped.next.action.kind == Kind::failure ? "fails an assertion: " : "";
    throw InputError("the lock's constructor, or a global's, " + problem.value_or(verb + stopped.next.message));
  }
  for (std::size_t import = 0; import < image.imports().size(); ++import) {
    image.route(import, !program.models[import] || program.models[import]->kind != Model::pure);
  }
  runtime.space().freeze();
  return interface;
}

}  // namespace lockcheck::checker
