#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/clients/construction.hpp>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/library/cxx/names.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

using Setting = AddressSpace::Setting;

constexpr int kConstructor = AddressSpace::kConstructor;

bool starts_something(std::string_view name) {
  return name == "pthread_create" || name == "fork" || name == "thrd_create" ||
         is_among(&LibraryNames::thread_starters, name);
}

/// What memory holds before anything sets it.
struct Filler {
  char heap;
  char stack;
};
constexpr Filler kUsualFiller{AddressSpace::kUnset, kBlankStack};
constexpr Filler kOtherFiller{~AddressSpace::kUnset, ~kBlankStack};

void fill_frames_with(char byte, const Image& image) {
  std::memset(pointer_to(image.symbol(std::string(kBlankWord))), byte, sizeof(Address));
}

Objects construct_once(PlainProgram& program, Runtime& runtime, Processor& processor, Filler filler) {
  const Image& image = program.image;
  AddressSpace& space = runtime.space();
  image.reset();
  for (std::size_t import = 0; import < image.imports().size(); ++import) {
    const std::optional<StandIn>& stand_in = program.stand_ins[import];
    image.route(import, stand_in ? stand_in->serves_constructor : starts_something(image.imports()[import].name));
  }
  fill_frames_with(filler.stack, image);
  space.free_all(filler.heap);
  runtime.process().heap.clear();
  space.reset_thread_locals(kConstructor);
  Outcome stopped;
  runtime.begin(kConstructor, {}, {}, stopped);
  processor.begin();
  const auto call = [&](Address function, const Arguments& arguments) {
    Fiber& fiber = runtime.fiber();
    for (std::size_t trap = fiber.start(function, arguments); trap != Fiber::kReturned; trap = fiber.resume())
      serve(trap, program, runtime, processor);
    return fiber.result();
  };
  Builder builder{[&](const std::string& name) { return image.symbol(name); },
                  [&](std::size_t bytes, std::size_t alignment, bool zeroed) {
                    constexpr std::size_t kCacheLine = 64;  // the user may well align the lock to one
                    const Address address = space.allocate(bytes, alignment, zeroed, -1, kCacheLine);
                    if (address == 0) runtime.break_down("allocates more than 16 MiB");
                    return address;
                  },
                  [&](Address function, Address memory, int threads, const int* values) {
                    return call(function, {memory, Address(threads), reinterpret_cast<Address>(values)});
                  }};
  builder.allocate_lock = [&](std::size_t bytes, std::size_t alignment, bool zeroed) {
    const Address address = builder.allocate(bytes, alignment, zeroed);
    if (runtime.shape().use == specs::Use::free) runtime.process().heap.add_lock(address, bytes);
    return address;
  };
  Objects objects;
  const auto problem = runtime.sandbox().run([&] {
    if (program.interface.is_main) return;  // its first thread runs them
    for (const Address initialiser : image.initialisers()) call(initialiser, {});
    objects = make_objects(program.interface, runtime.shape().cast, runtime.shape().use, builder);
  });
  fill_frames_with(kBlankStack, image);
  if (!problem && stopped.next.action.kind == Kind::stop) return objects;
  const Site site = stopped.next.origin.site;
  const std::string where =
      site.line == 0 ? "" : " at " + std::string(site.file) + ":" + std::to_string(site.line) + ",";
  const std::string verb = stopped.next.action.kind == Kind::failure ? " fails an assertion: " : " ";
  throw InputError("the lock's constructor, or a global's," + where + verb + problem.value_or(stopped.next.message));
}

}  // namespace

/// Writes by the real library cannot be observed, so the constructor is run with two different fillers. A byte is unset
/// if it keeps the filler both times. It is doubtful if it differs in another way: it holds an unset bit-field, or a
/// copy of an unset local.
Objects construct(PlainProgram& program, Runtime& runtime, Processor& processor) {
  AddressSpace& space = runtime.space();
  program.code.fence_off_unhooked(false);
  Objects objects;
  const auto memory_after = [&](Filler filler) {
    objects = construct_once(program, runtime, processor, filler);
    return std::string(program.image.globals()) + std::string(space.heap());
  };
  const std::string other = memory_after(kOtherFiller);
  const std::string usual = memory_after(kUsualFiller);
  std::vector<Setting> settings(std::min(other.size(), usual.size()), Setting::set);
  for (std::size_t at = 0; at < settings.size(); ++at) {
    if (usual[at] == other[at]) continue;
    settings[at] =
        usual[at] == kUsualFiller.heap && other[at] == kOtherFiller.heap ? Setting::unset : Setting::doubtful;
  }
  if (std::ranges::count(settings, Setting::doubtful) > 0) {
    // A time or a random seed differs whatever the filler.
    const std::string again = memory_after(kUsualFiller);
    for (std::size_t at = 0; at < std::min(settings.size(), again.size()); ++at) {
      if (again[at] != usual[at]) settings[at] = Setting::set;
    }
  }
  space.mark(std::move(settings));
  program.code.fence_off_unhooked(true);
  for (std::size_t import = 0; import < program.stand_ins.size(); ++import)
    program.image.route(import, !program.stand_ins[import] || program.stand_ins[import]->run);
  return objects;
}

}  // namespace lockcheck::checker
