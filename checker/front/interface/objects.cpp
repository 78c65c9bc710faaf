#include <fmt/format.h>

#include <lockcheck/checker/front/interface/glue.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {

std::uintptr_t Builder::memory_for(const std::string& layout, bool zeroed) const {
  const auto* const numbers =
      reinterpret_cast<const std::size_t*>(symbol(layout));  // NOLINT(performance-no-int-to-ptr)
  return allocate(numbers[0], numbers[1], zeroed);
}

Objects make_objects(const Interface& interface, const detail::Cast& cast, const Builder& builder) {
  for (const auto& given : cast.parameters) require_known("parameter", given.first, interface.parameters);
  std::vector<int> settings;
  for (const std::string& name : interface.parameters) {
    if (!cast.parameters.contains(name)) {
      throw InputError(
          fmt::format("the lock takes a number '{0}', and lockcheck cannot tell what it should be. Give it with "
                      "--set {0}=N",
                      name));
    }
    settings.push_back(cast.parameters.at(name));
  }
  const auto make = [&](const std::string& maker, const std::string& layout, bool zeroed) {
    return builder.make(builder.symbol(maker), builder.memory_for(layout, zeroed), cast.threads(), settings.data());
  };
  Objects objects{make("lockcheck_make_lock", "lockcheck_lock_layout", interface.is_zeroed), {}};
  objects.nodes.resize(cast.threads());
  for (int type = 0; type < interface.node_types; ++type) {
    for (auto& nodes : objects.nodes)
      nodes.push_back(make(numbered("lockcheck_make_node", type), numbered("lockcheck_node_layout", type), true));
  }
  return objects;
}

}  // namespace lockcheck::checker
