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

/// Way number w is entered from "state" 2w, and left from 2w + 1. It lives in a process that ends with the run, so
/// nothing is freed.
class PlainInstance final : public native::Instance {
 public:
  PlainInstance(const checker::Plugin& plugin, const checker::Interface& interface, const detail::Cast& cast)
      : parameters_(interface.parameters) {
    const checker::Builder builder{
        [&](const std::string& name) { return reinterpret_cast<Address>(plugin.function<void()>(name.c_str())); },
        [](std::size_t bytes, std::size_t alignment, bool /*zeroed*/) {
          const std::size_t lines = (bytes / kCacheLine + 1) * kCacheLine;
          return reinterpret_cast<Address>(
              std::memset(::operator new(lines, std::align_val_t(std::max(alignment, kCacheLine))), 0, lines));
        },
        [](Address maker, Address memory, int threads, const int* settings) {
          // NOLINTNEXTLINE(performance-no-int-to-ptr)
          return reinterpret_cast<Address (*)(Address, int, const int*)>(maker)(
              memory, threads, settings);  // NOLINT(performance-no-int-to-ptr)
        }};
    const checker::Objects objects = make_objects(interface, cast, builder);
    lock_ = objects.lock;
    for (const checker::Way& way : interface.ways) {
      const std::size_t number = entries_.size();
      Entry entry{way, plugin.function<Enter>(numbered("lockcheck_enter", number).c_str()),
                  plugin.function<Leave>(numbered("lockcheck_leave", number).c_str())};
      for (int thread = 0; thread < cast.threads(); ++thread) {
        entry.nodes[thread] = objects.node_for(way, thread);
        entry.holders[thread] = builder.memory_for(numbered("lockcheck_holder_layout", number), true);
      }
      entries_.push_back(std::move(entry));
    }
  }

  Signal call(int start, int me) override {
    const Entry& entry = entries_[start / 2];
    if (start % 2 == 0)
      return entry.way.succeeds(entry.enter(lock_, entry.nodes[me], me, entry.holders[me])) ? Signal::acquired
                                                                                            : Signal::gave_up;
    entry.leave(lock_, entry.nodes[me], me, entry.holders[me]);
    return Signal::released;
  }

  [[nodiscard]] std::vector<std::string> parameter_names() const override { return parameters_; }

 private:
  using Enter = long(Address lock, Address node, int id, Address holder);
  using Leave = void(Address lock, Address node, int id, Address holder);

  struct Entry {
    checker::Way way;
    Enter* enter;
    Leave* leave;
    std::array<Address, kMaxThreads> nodes{};
    std::array<Address, kMaxThreads> holders{};
  };

  std::vector<std::string> parameters_;
  Address lock_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace

native::Runnable plain_runnable(const checker::Source& source, const checker::Interface& interface) {
  const checker::Compiler compiler(source);
  const auto file = compiler.build({.glue = interface.glue,
                                    .language = interface.language,
                                    .flags = {"-O2"},
                                    .link_flags = {"-Wl,--as-needed", "-latomic"}});
  checker::ElfFile elf(file);
  native::Runnable runnable;
  for (const std::string& name : elf.weaken_missing_symbols()) {
    if (name != checker::kBeginMark && name != checker::kCriticalMark)
      runnable.missing += (runnable.missing.empty() ? "" : ", ") + checker::readable_name(name);
  }
  elf.save();
  const auto kept = std::make_shared<const checker::Interface>(interface);
  runnable.outline.roles = {{.count = runnable.outline.traits.threads}};
  for (const checker::Way& way : kept->ways) {
    const int start = 2 * int(runnable.outline.calls.size());
    runnable.outline.calls.push_back({way.name.c_str(), start, start + 1, way.shared});
  }
  runnable.create = [kept, plugin = checker::Plugin(file)](const detail::Cast& cast,
                                                           const native::Env::FailureHandler& /*on_failure*/) {
    return std::make_unique<PlainInstance>(plugin, *kept, cast);
  };
  return runnable;
}

}  // namespace lockcheck::cli
