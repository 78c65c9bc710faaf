// The protocols that are built in, by name.
#pragma once

#include <lockcheck/checker/front/classes/definition.hpp>
#include <lockcheck/native/runnable.hpp>
#include <vector>

namespace lockcheck::cli {

struct CatalogueEntry {
  const char* name;
  const char* summary;  ///< it begins with "broken: " or "unfair: " if the entry is
  checker::Definition (*definition)();
  native::Runnable (*runnable)();
  const char* spelling;  ///< of a function that has the class as its template argument
};

struct Family {
  const char* title;
  std::vector<CatalogueEntry> entries;
};

template <template <class> class Protocol>
CatalogueEntry entry(const char* name, const char* summary) {
  return {name, summary, checker::define<Protocol>, native::runnable<Protocol>, __PRETTY_FUNCTION__};
}

// One source file each, so that they compile side by side.
Family atomic_locks();
Family software_locks();
Family sleeping_locks();
Family production_locks();
Family classic_problems();
Family buffers_and_philosophers();
Family schedulers_and_structures();

inline std::vector<Family> families() {
  return {atomic_locks(),     software_locks(),           sleeping_locks(),           production_locks(),
          classic_problems(), buffers_and_philosophers(), schedulers_and_structures()};
}

}  // namespace lockcheck::cli
