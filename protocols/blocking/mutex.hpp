// A sleeping mutex. It is unfair: when it is released, any waiter or newcomer may get it.
#pragma once

#include <lockcheck/protocols/blocking/words.hpp>

namespace lockcheck {

enum class MutexKind : std::uint8_t {
  plain,           ///< locking it twice blocks for ever; unlocking it without owning it fails an assertion
  recursive,       ///< its owner may lock it again, and must unlock it as often
  error_checking,  ///< both mistakes return false
};

template <class Env>
class Mutex {
  using Word = detail::OwnerWord;

 public:
  Mutex(Env& env, const std::string& name, MutexKind kind = MutexKind::plain)
      : env_(env), kind_(kind), gate_(env, name, 0, detail::kOwnerFormat), name_(env.full_name(name)) {}

  bool lock(int me, Site site = Site{}) { return take(me, {"lock", site, detail::Hold::takes, true}); }
  bool try_lock(int me, Site site = Site{}) { return take(me, {"try_lock", site, detail::Hold::takes, false}); }
  bool try_lock_for(int me, std::chrono::nanoseconds timeout, Site site = Site{}) {
    return take(me, {"lock", site, detail::Hold::takes, true, timeout});
  }

  bool unlock(int me, Site site = Site{}) {
    const auto release = [me](std::uint32_t word) { return Word{word}.released_by(me); };
    const bool owned = detail::forgetfully(env_, site, [&] {
      return Word{gate_.update({"unlock", site, detail::Hold::gives}, release).value_or(0)}.owner() == me;
    });
    if (!owned && kind_ != MutexKind::error_checking)
      env_.fail("unlock of " + name_ + ", which the thread does not own", site);
    return owned;
  }

 private:
  bool take(int me, const detail::Update& how) {
    const bool recursive = kind_ == MutexKind::recursive;
    const auto old = gate_.update(how, [&](std::uint32_t word) {
      const detail::NewWord taken = Word{word}.taken_by(me, recursive);
      const bool declines = !how.may_block || (kind_ == MutexKind::error_checking && Word{word}.owner() == me);
      return !taken && declines ? detail::NewWord{word} : taken;
    });
    return old && Word{*old}.taken_by(me, recursive);
  }

  Env& env_;
  MutexKind kind_;
  typename Env::Gate gate_;
  std::string name_;
};

}  // namespace lockcheck
