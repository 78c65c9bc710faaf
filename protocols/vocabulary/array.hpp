// Arrays of shared variables and of blocking primitives, with checked indices.
#pragma once

#include <lockcheck/protocols/vocabulary/atomic.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace lockcheck {

/// `size` elements named `name[0]`, `name[1]`, ... Further arguments go to each element's constructor; one that is
/// a function of the index is called first.
template <class Env, class Element>
class ArrayOf {
 public:
  template <class... Arguments>
  ArrayOf(Env& env, const std::string& name, int size, const Arguments&... arguments)
      : env_(env), size_(checked_size(name, size)), elements_(size), name_(env.full_name(name)) {
    for (int index = 0; index < size; ++index) {
      elements_[index].element.emplace(env, name + "[" + std::to_string(index) + "]", for_index(arguments, index)...);
    }
  }

  [[nodiscard]] int size() const { return size_; }

  Element& operator[](detail::Sited<int> index) {
    if (unsigned(index.value) >= unsigned(size_)) [[unlikely]] {
      refuse(index.value, index.site);
    }
    return *elements_[unsigned(index.value)].element;
  }

 private:
  static constexpr int kMaxSize = 4096;

  struct alignas(Env::kApart) Slot {
    std::optional<Element> element;  // optional, because an element can be neither copied nor moved
  };

  static int checked_size(const std::string& name, int size) {
    if (size < 0 || size > kMaxSize) {
      throw InputError("array '" + name + "' needs from 0 to 4096 elements, not " + std::to_string(size));
    }
    return size;
  }

  template <class Argument>
  static decltype(auto) for_index(const Argument& argument, [[maybe_unused]] int index) {
    if constexpr (std::is_invocable_v<Argument, int>) {
      return argument(index);
    } else {
      return argument;
    }
  }

  [[noreturn, gnu::cold, gnu::noinline]] void refuse(int index, Site site) {
    const std::string element = name_ + "[" + std::to_string(index) + "]";
    env_.fail(index == null ? "null node: " + element : "index out of range: " + element, site);
  }

  Env& env_;
  int size_;
  std::vector<Slot> elements_;
  std::string name_;
};

template <class Env, class T>
using Array = ArrayOf<Env, Atomic<Env, T>>;

template <class Env, class T>
using PlainArray = ArrayOf<Env, Plain<Env, T>>;

}  // namespace lockcheck
