#include <lockcheck/checker/plain/construction.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kConstructor = AddressSpace::kConstructor;

bool starts_something(std::string_view name) {
  return name == "pthread_create" || name == "fork" || name == "thrd_create" ||
         name.starts_with("_ZNSt6thread15_M_start_thread");
}

Objects construct_once(PlainProgram& program, Runtime& runtime, Processor& processor, char filler) {
  const Image& image = program.image;
  AddressSpace& space = runtime.space();
  image.reset();
  for (std::size_t import = 0; import < image.imports().size(); ++import) {
    const std::optional<StandIn>& stand_in = program.stand_ins[import];
    image.route(import, stand_in ? stand_in->serves_constructor : starts_something(image.imports()[import].name));
  }
  space.free_all(filler);
  space.reset_thread_locals(kConstructor);
  Outcome stopped;
  runtime.begin(kConstructor, {}, {}, stopped);
  processor.begin();
  const auto call = [&](Address function, const Arguments& arguments) {
    Fiber& fiber = runtime.fiber();
    for (std::size_t trap = fiber.start(function, arguments); trap != Fiber::kReturned; trap = fiber.resume())
      serve(trap, program, runtime, processor);
    return fiber.registers().general[kRax];
  };
  const Builder builder{[&](const std::string& name) { return image.symbol(name); },
                        [&](std::size_t bytes, std::size_t alignment, bool zeroed) {
                          const Address address = space.allocate(bytes, alignment, zeroed);
                          if (address == 0) runtime.break_down("allocates more than 16 MiB");
                          return address;
                        },
                        [&](Address function, Address memory, int threads, const int* values) {
                          return call(function, {memory, Address(threads), reinterpret_cast<Address>(values)});
                        }};
  Objects objects;
  const auto problem = runtime.sandbox().run([&] {
    for (const Address initialiser : image.initialisers()) call(initialiser, {});
    objects = make_objects(program.interface, runtime.shape().cast, builder);
  });
  if (!problem && stopped.next.action.kind == Kind::stop) return objects;
  const Site site = stopped.next.origin.site;
  const std::string where =
      site.line == 0 ? "" : " at " + std::string(site.file) + ":" + std::to_string(site.line) + ",";
  const std::string verb = stopped.next.action.kind == Kind::failure ? " fails an assertion: " : " ";
  throw InputError("the lock's constructor, or a global's," + where + verb + problem.value_or(stopped.next.message));
}

}  // namespace

/// The real library writes unseen here. So a byte counts as unset if it keeps each of two different fillers.
Objects construct(PlainProgram& program, Runtime& runtime, Processor& processor) {
  constexpr char kOtherFiller = ~AddressSpace::kUnset;
  Objects objects = construct_once(program, runtime, processor, AddressSpace::kUnset);
  const std::string first(runtime.space().heap());
  if (first.find(AddressSpace::kUnset) != std::string::npos) {
    objects = construct_once(program, runtime, processor, kOtherFiller);
    const std::string_view second = runtime.space().heap();
    std::vector<bool> unset(std::min(first.size(), second.size()));
    for (std::size_t at = 0; at < unset.size(); ++at)
      unset[at] = first[at] == AddressSpace::kUnset && second[at] == kOtherFiller;
    runtime.space().mark_unset(std::move(unset));
  }
  for (std::size_t import = 0; import < program.stand_ins.size(); ++import)
    program.image.route(import, !program.stand_ins[import] || program.stand_ins[import]->run);
  return objects;
}

}  // namespace lockcheck::checker
