#include <algorithm>
#include <cctype>
#include <lockcheck/checker/front/interface/meanings.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

using Words = std::vector<std::string>;
using Vocabulary = std::initializer_list<std::string_view>;

struct Verb {
  std::string_view word;
  Meaning::Kind kind;
  Family family;
};

/// In order of precedence: in "lock_release" and "acquire_lock", "lock" is a noun.
constexpr std::array kVerbs{
    Verb{"init", Meaning::initialises, Family::lock},
    Verb{"initialize", Meaning::initialises, Family::lock},
    Verb{"initialise", Meaning::initialises, Family::lock},
    Verb{"create", Meaning::initialises, Family::lock},
    Verb{"new", Meaning::initialises, Family::lock},
    Verb{"destroy", Meaning::destroys, Family::lock},
    Verb{"deinit", Meaning::destroys, Family::lock},
    Verb{"fini", Meaning::destroys, Family::lock},
    Verb{"unlock", Meaning::leaves, Family::lock},
    Verb{"release", Meaning::leaves, Family::acquire},
    Verb{"leave", Meaning::leaves, Family::enter},
    Verb{"exit", Meaning::leaves, Family::enter},
    Verb{"give", Meaning::leaves, Family::take},
    Verb{"up", Meaning::leaves, Family::down},
    Verb{"acquire", Meaning::enters, Family::acquire},
    Verb{"request", Meaning::enters, Family::acquire},
    Verb{"obtain", Meaning::enters, Family::acquire},
    Verb{"enter", Meaning::enters, Family::enter},
    Verb{"take", Meaning::enters, Family::take},
    Verb{"down", Meaning::enters, Family::down},
    Verb{"lock", Meaning::enters, Family::lock},
    Verb{"post", Meaning::leaves, Family::post},
    Verb{"signal", Meaning::leaves, Family::post},
    Verb{"notify", Meaning::leaves, Family::post},
    Verb{"v", Meaning::leaves, Family::post},
    Verb{"wait", Meaning::enters, Family::post},
    Verb{"p", Meaning::enters, Family::post},
};

bool is_in(std::string_view word, Vocabulary vocabulary) { return std::ranges::count(vocabulary, word) > 0; }

bool has_any(const Words& words, Vocabulary vocabulary) {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_in(word, vocabulary); });
}

int side_of(std::string_view word) {
  if (is_in(word, {"shared", "sharable", "read", "reader", "reading", "rd", "r"})) return 1;
  return is_in(word, {"exclusive", "unique", "write", "writer", "writing", "wr", "w"}) ? -1 : 0;
}

/// Cuts up a word such as "tryrdlock". False unless it is made wholly of such parts.
bool add_parts(std::string_view word, Words& words) {
  if (word.empty()) return true;
  for (const std::string_view part : {"unlock",  "lock",      "acquire", "release", "enter", "init", "timed", "try",
                                      "shared",  "read",      "writer",  "write",   "spin",  "seq",  "begin", "retry",
                                      "upgrade", "downgrade", "wait",    "rw",      "rd",    "wr",   "r",     "w"}) {
    if (!word.starts_with(part)) continue;
    words.emplace_back(part);
    if (add_parts(word.substr(part.size()), words)) return true;
    words.pop_back();
  }
  return false;
}

bool is_upgrade_word(std::string_view word) { return is_in(word, {"upgrade", "upgradable", "upgradeable"}); }

/// The mode that some of a name's words give, or else `otherwise`.
Mode mode_in(std::span<const std::string> words, Mode otherwise) {
  if (std::ranges::any_of(words, is_upgrade_word)) return Mode::upgrade;
  const auto side = std::ranges::find_if(words, [](const std::string& word) { return side_of(word) != 0; });
  return side == words.end() ? otherwise : side_of(*side) > 0 ? Mode::shared : Mode::exclusive;
}

/// What the words that every kind of function may have say. `own` are those that have shown its kind.
Meaning completed(Meaning meaning, const Words& words, Vocabulary own) {
  meaning.tries = meaning.tries || is_in(words.back(), {"for", "until"});
  for (const std::string& word : words) {
    const bool tries = is_in(word, {"try", "timed", "timeout", "nowait"});
    meaning.tries = meaning.tries || tries;
    meaning.reading += side_of(word);
    meaning.upgrading += is_upgrade_word(word) ? 1 : 0;
    if (!tries && side_of(word) == 0 && !is_upgrade_word(word) && !is_in(word, own) &&
        !is_in(word, {"lock", "for", "until", "with", "optimistic"}))
      meaning.stem += word + '_';
  }
  return meaning;
}

/// Boost's unlock_shared_and_lock, TBB's upgrade_to_writer, or just upgrade.
std::optional<Meaning> as_conversion(const Words& words) {
  const Vocabulary kOwn = {"unlock", "and", "to", "promote", "downgrade", "demote", "convert", "or", "restart"};
  const auto joint = std::ranges::find_if(words, [](const std::string& word) { return word == "and" || word == "to"; });
  const std::span<const std::string> after(joint, words.end());
  Meaning meaning{Meaning::upgrades};
  if (const auto unlock = std::find(words.begin(), joint, "unlock");
      unlock != joint && std::ranges::count(after, "lock") > 0) {
    meaning.from = mode_in({unlock, joint}, Mode::exclusive);
    meaning.to = mode_in(after, Mode::exclusive);
    if (meaning.to == meaning.from) return std::nullopt;
    if (meaning.to < meaning.from) meaning.kind = Meaning::downgrades;
    return completed(meaning, words, kOwn);
  }
  const bool names_mode = joint == words.end() && has_any(words, {"lock", "unlock", "acquire", "release"});
  if (has_any(words, {"downgrade", "demote"})) {
    meaning.kind = Meaning::downgrades;
  } else if (!has_any(words, {"promote"}) &&
             (!has_any(words, {"upgrade"}) || (names_mode && words.back() != "restart"))) {
    return std::nullopt;
  }
  meaning.to = mode_in(after, Mode::none);
  if (meaning.kind == Meaning::upgrades && meaning.to == Mode::shared)  // upgrade_to_shared
    meaning = {.kind = Meaning::downgrades, .from = Mode::upgrade, .to = Mode::shared};
  if (words.back() == "restart") std::tie(meaning.from, meaning.tries) = std::pair(Mode::optimistic, true);
  return completed(meaning, words, kOwn);
}

/// The calls of sequence locks and version locks.
std::optional<Meaning> as_optimistic(const Words& words) {
  const Vocabulary kOwn = {"begin", "start",  "end", "retry",   "validate", "verify",
                           "check", "unlock", "or",  "restart", "version",  "stamp"};
  const Mode side = mode_in(words, Mode::none);
  const bool reads = std::ranges::count(words, 1, side_of) > 0;
  const bool restarts = words.back() == "restart";
  const auto as = [&](Meaning::Kind kind, Family family) { return completed({kind, family, restarts}, words, kOwn); };
  if (has_any(words, {"validate"}) || (reads && has_any(words, {"retry", "verify"})) ||
      (restarts && (has_any(words, {"check"}) || (reads && has_any(words, {"unlock"})))))
    return as(Meaning::validates, Family::restart);
  const bool is_optimistic = has_any(words, {"optimistic"}) && !has_any(words, {"unlock", "release", "end"}) &&
                             (reads || completed({}, words, kOwn).stem.empty());
  if ((restarts && reads) ||
      (is_optimistic && side != Mode::exclusive && (reads || words[0] != "optimistic" || words.size() == 2)))
    return as(Meaning::begins_read, Family::restart);
  if (restarts && has_any(words, {"lock"})) return as(Meaning::enters, Family::restart);
  if (side == Mode::none || has_any(words, {"unlock"})) return std::nullopt;
  if (has_any(words, {"begin", "start"})) return as(Meaning::enters, Family::begin);
  return has_any(words, {"end"}) ? std::optional(as(Meaning::leaves, Family::begin)) : std::nullopt;
}

const Verb* plain_verb_in(const Words& words) {
  const auto* const verb = std::ranges::find_if(kVerbs, [&](const Verb& one) {
    return one.kind != Meaning::destroys && one.family < Family::begin && has_any(words, {one.word});
  });
  return verb == kVerbs.end() ? nullptr : verb;
}

Words besides(const Verb& verb, Words words) {
  std::erase_if(words, [&](const std::string& word) { return is_in(word, {verb.word, "lock", "try", "timed"}); });
  return words;
}

}  // namespace

Words words_in(std::string_view name) {
  const auto is_upper = [&](std::size_t at) { return at < name.size() && std::isupper(std::uint8_t(name[at])) != 0; };
  const auto is_lower = [&](std::size_t at) { return at < name.size() && std::islower(std::uint8_t(name[at])) != 0; };
  Words words;
  std::string word;
  for (std::size_t at = 0; at <= name.size(); ++at) {
    const bool is_gap = at == name.size() || std::isalnum(std::uint8_t(name[at])) == 0;
    if (is_gap || (is_upper(at) && at > 0 && (!is_upper(at - 1) || is_lower(at + 1)))) {
      if (word == "lock" && !words.empty() && words.back() == "un") {
        words.back() = "unlock";
      } else if (is_in(word, {"mutex", "mem", "memory"}) && !words.empty() && words.back() == "shared") {
        words.back() += word;  // a kind of lock, and not a side of it
      } else if (!add_parts(word, words)) {
        words.push_back(word);
      }
      word.clear();
    }
    if (!is_gap) word += char(std::tolower(std::uint8_t(name[at])));
  }
  return words;
}

Meaning meaning_of(std::string_view function) {
  const Words words = words_in(function);
  if (words.empty()) return {};
  const auto* const verb = std::ranges::find_if(kVerbs, [&](const Verb& one) { return has_any(words, {one.word}); });
  if (verb == kVerbs.end() || verb->kind <= Meaning::leaves) {
    if (const auto conversion = as_conversion(words)) return *conversion;
    if (const auto optimistic = as_optimistic(words)) return *optimistic;
  }
  return verb == kVerbs.end() ? Meaning{} : completed({verb->kind, verb->family}, words, {verb->word});
}

Meanings::Meanings(const std::vector<Function>& functions) {
  for (const Function& function : functions) {
    const Words words = words_in(function.name);
    if (const Verb* const verb = plain_verb_in(words)) halves_.emplace(verb->kind, besides(*verb, words));
  }
}

Meaning Meanings::of(std::string_view function) const {
  const Words words = words_in(function);
  const Verb* const verb = plain_verb_in(words);
  const auto has = [&](Meaning::Kind kind) { return halves_.contains({kind, besides(*verb, words)}); };
  const bool is_half_of_pair =
      verb != nullptr && words.back() != "restart" && has(Meaning::enters) && has(Meaning::leaves);
  return is_half_of_pair ? completed({verb->kind, verb->family}, words, {verb->word}) : meaning_of(function);
}

bool has_word(std::string_view name, Vocabulary words) { return has_any(words_in(name), words); }

bool names_semaphore(std::string_view name) {
  return has_word(name, {"semaphore", "sem", "sema"}) && !has_word(name, {"binary", "rw", "lock", "mutex"});
}

bool is_query(std::string_view function) {
  return has_word(function, {"is", "has", "get", "locked", "held", "owns", "owned", "owner", "native", "handle", "size",
                             "count", "value", "max", "available", "assert", "name", "print", "dump"});
}

Purpose purpose_of(std::string_view parameter) {
  const Words words = words_in(parameter);
  if (words.empty()) return Purpose::unnamed;
  if (has_any(words, {"timeout", "deadline", "ms", "msec", "msecs", "millis", "milliseconds", "us", "usec", "usecs",
                      "micros", "microseconds", "ns", "nsec", "nanos", "nanoseconds", "sec", "secs", "seconds"})) {
    return Purpose::timeout;
  }
  const Vocabulary kActors = {"thread", "proc", "process", "processor", "cpu", "core", "worker", "task"};
  if (has_any(words,
              {"threads", "nthreads", "nthread", "numthreads", "maxthreads", "procs", "nprocs", "nproc", "processes",
               "processors", "cpus", "ncpus", "cores", "workers", "participants", "parties", "contenders"}) ||
      (has_any(words, kActors) && (has_any(words, {"count", "max", "n"}) || words[0] == "num")) ||
      (words.size() == 1 && is_in(words[0], {"n", "size", "capacity"})) || words.back() == "slots") {
    return Purpose::thread_count;
  }
  if (has_any(words, kActors) ||
      has_any(words, {"id", "tid", "pid", "threadid", "myid", "me", "self", "who", "rank", "slot", "index", "idx"}) ||
      (words.size() == 1 && is_in(words[0], {"i", "p", "t"}))) {
    return Purpose::thread_number;
  }
  const bool is_amount =
      has_any(words, {"count", "permits", "units", "amount", "weight", "spin", "spins", "tries", "retries", "attempts",
                      "flags", "mode", "priority", "level", "limit", "update"});
  return is_amount ? Purpose::amount : Purpose::unknown;
}

bool surely_names_thread(std::string_view parameter) {
  return purpose_of(parameter) == Purpose::thread_number &&
         !has_any(words_in(parameter), {"slot", "index", "idx", "t"});
}

bool is_node(const Parameter& parameter) {
  const Vocabulary kNodes = {"node", "qnode", "waiter"};
  const Words name = words_in(parameter.name);
  return has_any(name, kNodes) ||
         (has_any(words_in(parameter.type.name), kNodes) && !parameter.type.identity.ends_with('*') &&
          !has_any(name, {"lock", "l", "tail", "queue", "mutex"}));
}

bool is_named_like_guard(std::string_view name, bool is_nested) {
  const Words words = words_in(name);
  return !has_any(words, {"unlock", "unlocker", "unlocked", "unguard", "reverse", "release", "releaser", "cond",
                          "condition", "adopt", "adopting", "adopter", "defer", "deferred"}) &&
         (is_nested || has_any(words, {"guard", "lock", "locker", "scoped", "scope", "holder"}));
}

bool is_readers_guard(std::string_view name) {
  const Words words = words_in(name);
  const auto has = [&](int side) { return std::ranges::count(words, side, side_of) > 0; };
  return has(1) && !has(-1);
}

bool is_internal(const Class& type) {
  const std::string scope = type.full_name.substr(0, type.full_name.rfind("::" + type.name) + 1);
  return has_any(words_in(scope), {"detail", "details", "internal", "impl"});
}

}  // namespace lockcheck::checker
