#include <sys/mman.h>

#include <cstring>
#include <lockcheck/checker/cli/plain_runnable.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>

namespace lockcheck::cli {
namespace {

using checker::numbered;
using Address = std::uintptr_t;

/// Zeroed pages of its own, so that nothing shares their cache lines, and so that they can be made to fault.
class Pages {
 public:
  Pages(std::size_t bytes, std::size_t alignment)
      : bytes_(bytes + alignment),
        alignment_(alignment),
        start_(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (start_ == MAP_FAILED) throw std::bad_alloc();
  }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages() { munmap(start_, bytes_); }

  [[nodiscard]] Address address() const {
    return (reinterpret_cast<Address>(start_) + alignment_ - 1) / alignment_ * alignment_;
  }
  void forbid() const { mprotect(start_, bytes_, PROT_NONE); }

 private:
  std::size_t bytes_;
  std::size_t alignment_;
  void* start_;
};

/// Way number w is entered from "state" 2w, and left from 2w + 1.
class PlainInstance final : public native::Instance {
 public:
  PlainInstance(const checker::Plugin& plugin, const checker::Interface& interface, const detail::Cast& cast,
                specs::Use use, native::Env::FailureHandler on_failure)
      : interface_(interface),
        destroy_(plugin.function<Address(Address)>("lockcheck_destroy_lock")),
        on_failure_(std::move(on_failure)) {
    checker::Builder builder{
        [&](const std::string& name) { return reinterpret_cast<Address>(plugin.function<void()>(name.c_str())); },
        [&](std::size_t bytes, std::size_t alignment, bool /*zeroed*/) {
          std::size_t room = (bytes / kCacheLine + 2) * kCacheLine + alignment;
          void* start = blocks_.emplace_back(room).data();
          return reinterpret_cast<Address>(std::align(std::max(alignment, kCacheLine), bytes, start, room));
        },
        [](Address maker, Address memory, int threads, const int* settings) {
          // NOLINTNEXTLINE(performance-no-int-to-ptr)
          return reinterpret_cast<Address (*)(Address, int, const int*)>(maker)(memory, threads, settings);
        }};
    builder.allocate_lock = [&](std::size_t bytes, std::size_t alignment, bool /*zeroed*/) {
      return pages_.emplace(bytes, alignment).address();
    };
    // The workload makes the second instance of a nested use.
    objects_ = make_objects(interface, cast, use == specs::Use::recursive ? use : specs::Use::rounds, builder);
    if (interface.primitive != checker::Primitive::lock) {
      operate_ = plugin.function<Operate>("lockcheck_operate");
      failure_ = reinterpret_cast<const char**>(plugin.function<void()>("lockcheck_failure"));
      return;
    }
    for (std::size_t way = 0; way < interface.ways.size(); ++way) {
      for (const char* const name : {"lockcheck_enter", "lockcheck_leave"})
        calls_.push_back(plugin.function<Call>(numbered(name, way).c_str()));
    }
    slots_ = use == specs::Use::recursive ? specs::kMostSlots : 1;
    for (int holder = 0; holder < slots_ * cast.threads(); ++holder)
      holders_.push_back(builder.memory_for("lockcheck_holder_layout", true));
  }
  PlainInstance(const PlainInstance&) = delete;
  PlainInstance& operator=(const PlainInstance&) = delete;
  ~PlainInstance() override {
    if (operate_ != nullptr) destroy_(objects_.locks[0]);
  }

  Signal call(int start, int me, int slot) override {
    const int own_slot = slots_ == 1 ? 0 : slot;
    const Address* const own = &objects_.of_thread[me][std::size_t(own_slot) * (1 + interface_.node_types)];
    const long result = calls_[start](own[0], own + 1, me, holders_[me * slots_ + own_slot]);
    const checker::Way& way = interface_.ways[start / 2];
    if (!(start % 2 == 0 ? way.entering : way.leaving).succeeds(result)) return Signal::gave_up;
    return start % 2 == 0 ? Signal::acquired : Signal::released;
  }

  void destroy() override {
    destroy_(objects_.locks[0]);
    pages_->forbid();
  }

  Signal operate(int me) override {
    const std::vector<Address>& own = objects_.of_thread[me];
    rounds_[me] = operate_(own[0], own.back(), me, rounds_[me]);
    if (const char* const failure = std::atomic_ref(*failure_).load(relaxed)) on_failure_(failure);
    return rounds_[me] < 0 ? Signal::finished : Signal::done;
  }

  [[nodiscard]] std::vector<std::string> parameter_names() const override { return interface_.parameters; }

 private:
  using Call = long(Address lock, const Address* nodes, int id, Address holder);
  using Operate = int(Address object, Address node, int id, int round);

  const checker::Interface& interface_;
  Address (*destroy_)(Address);
  native::Env::FailureHandler on_failure_;
  std::optional<Pages> pages_;
  std::vector<std::vector<char>> blocks_;
  checker::Objects objects_;
  // Of a lock.
  std::vector<Call*> calls_;
  int slots_ = 1;
  std::vector<Address> holders_;
  // Of another primitive.
  Operate* operate_ = nullptr;
  const char** failure_ = nullptr;
  std::array<int, kMaxThreads> rounds_{};
};

}  // namespace

native::Runnable plain_runnable(const checker::Source& source, const checker::Interface& interface,
                                const Settings& parameters) {
  const checker::Compiler compiler(source);
  const auto file = compiler.build({.glue = interface.glue,
                                    .language = interface.language,
                                    .flags = {"-O2", "-DLOCKCHECK_ON_CORES"},
                                    .link_flags = {"-Wl,--as-needed", "-latomic"}});
  checker::ElfFile elf(file);
  native::Runnable runnable;
  for (const std::string& name : elf.weaken_missing_symbols()) {
    if (!name.starts_with("lockcheck_"))  // only the checker's client calls those
      runnable.missing += (runnable.missing.empty() ? "" : ", ") + checker::readable_name(name);
  }
  elf.save();
  const auto kept = std::make_shared<const checker::Interface>(interface);
  runnable.outline = outline_of(interface, parameters);
  runnable.ways.assign(interface.ways.begin(), interface.ways.end());
  for (const checker::Way& way : kept->ways) {
    const int start = 2 * int(runnable.outline.calls.size());
    runnable.outline.calls.push_back({way.name.c_str(), start, way.leaving_name.c_str(), start + 1, way.mode});
  }
  runnable.create = [kept, plugin = checker::Plugin(file)](const detail::Cast& cast, specs::Use use,
                                                           const native::Env::FailureHandler& on_failure) {
    return std::make_unique<PlainInstance>(plugin, *kept, cast, use, on_failure);
  };
  return runnable;
}

}  // namespace lockcheck::cli
