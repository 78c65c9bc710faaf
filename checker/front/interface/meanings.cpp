#include <algorithm>
#include <cctype>
#include <lockcheck/checker/front/interface/meanings.hpp>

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
  for (const std::string_view part : {"unlock", "lock", "acquire", "release", "enter", "init", "timed", "try", "shared",
                                      "read", "write", "spin", "rw", "rd", "wr", "r", "w"}) {
    if (!word.starts_with(part)) continue;
    words.emplace_back(part);
    if (add_parts(word.substr(part.size()), words)) return true;
    words.pop_back();
  }
  return false;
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
  const auto* const verb = std::ranges::find_if(kVerbs, [&](const Verb& one) { return has_any(words, {one.word}); });
  if (verb == kVerbs.end()) return {};
  Meaning meaning{verb->kind, verb->family, is_in(words.back(), {"for", "until"}), 0, {}};
  for (const std::string& word : words) {
    const bool tries = is_in(word, {"try", "timed", "timeout", "nowait"});
    meaning.tries = meaning.tries || tries;
    meaning.reading += side_of(word);
    if (!tries && side_of(word) == 0 && !is_in(word, {verb->word, "lock", "for", "until", "with"}))
      meaning.stem += word + '_';
  }
  return meaning;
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
