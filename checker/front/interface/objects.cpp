#include <fmt/format.h>

#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/front/interface/primitives.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/protocols/vocabulary/ways.hpp>

namespace lockcheck::checker {

std::uintptr_t Builder::memory_for(const std::string& layout, bool zeroed, bool is_lock) const {
  const auto* const numbers =
      reinterpret_cast<const std::size_t*>(symbol(layout));  // NOLINT(performance-no-int-to-ptr)
  return (is_lock ? allocate_lock : allocate)(numbers[0], numbers[1], zeroed);
}

Objects make_objects(const Interface& interface, const detail::Cast& cast, specs::Use use, const Builder& builder) {
  for (const auto& given : cast.parameters) require_known("parameter", given.first, interface.parameters);
  std::vector<int> settings;
  for (const std::string& name : interface.parameters) {
    const bool is_given = cast.parameters.contains(name);
    if (!is_given && std::ranges::count(interface.optional_parameters, name) == 0) {
      throw InputError(
          fmt::format("the lock takes a number '{0}', and lockcheck cannot tell what it should be. Give it with "
                      "--set {0}=N",
                      name));
    }
    settings.push_back(is_given ? cast.parameters.at(name) : kNotSet);
  }
  const auto make = [&](const std::string& maker, std::uintptr_t memory) {
    return builder.make(builder.symbol(maker), memory, cast.threads(), settings.data());
  };
  Objects objects;
  for (int instance = 0; instance < specs::instances_for(use); ++instance)
    objects.locks.push_back(
        make("lockcheck_make_lock", builder.memory_for("lockcheck_lock_layout", interface.is_zeroed, true)));
  objects.of_thread.resize(cast.threads());
  for (int slot = 0; slot < specs::slots_for(use); ++slot) {
    for (auto& own : objects.of_thread) own.push_back(objects.locks[specs::instance_in(slot, use)]);
    for (int type = 0; type < interface.node_types; ++type) {
      for (auto& own : objects.of_thread)
        own.push_back(make(numbered("lockcheck_make_node", type),
                           builder.memory_for(numbered("lockcheck_node_layout", type), true)));
    }
  }
  return objects;
}

detail::Outline outline_of(const Interface& interface, const Settings& parameters) {
  detail::Outline outline;
  outline.roles = {{.count = outline.traits.threads}};
  if (interface.primitive == Primitive::condition) {
    outline.roles = {{.name = "notifier", .fixed = true}, {.name = "waiter"}};
    outline.traits.min_threads = 2;
  }
  const std::string& name = interface.permits_parameter;
  outline.traits.admits = parameters.contains(name) ? parameters.at(name) : interface.permits;
  if (outline.traits.admits < 1) {
    throw InputError("the semaphore starts with no permit, so no thread could get one. " +
                     (name.empty() ? "Check a class that gives it some" : "Give it some with --set " + name + "=2"));
  }
  return outline;
}

void fit_uses(const Interface& interface, Shape& shape) {
  using specs::Use;
  if (interface.is_main) return require_fitting_use(shape, "a program is its own client");
  if (interface.primitive != Primitive::lock)
    return require_fitting_use(shape, fmt::format("a {} has one client of its own", name_of(interface.primitive)));
  shape.fitting_uses = detail::uses_for(shape.traits);
  require_fitting_use(shape, "the semaphore admits several threads at once");
  if (!interface.has_object)
    std::erase_if(shape.fitting_uses, [](Use use) { return use == Use::nested || use == Use::free; });
  require_fitting_use(shape, "the lock lies in globals, so there is only one, and it cannot be freed");
  if (std::ranges::all_of(interface.ways, [](const Way& way) {
        return way.follows != 0 || way.mode != Mode::exclusive || way.threads == 1;
      }))
    shape.fitting_uses = {Use::rounds, Use::churn};
  require_fitting_use(shape, "no call of the lock keeps writers apart");
}

}  // namespace lockcheck::checker
