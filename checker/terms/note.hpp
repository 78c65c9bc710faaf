#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// A sentence for the user, with its topic, so that a report never has to parse it.
struct Note {
  enum Topic : std::uint8_t {
    general,
    bound,       ///< what a bound has cut; a proof makes it needless
    no_entry,    ///< mutual exclusion is vacuous, since no thread can enter
    no_section,  ///< mutual exclusion is vacuous, since there is no critical section
    doorway,     ///< where the doorway ends
    speed,       ///< why the search was slow
    checkpoint   ///< the result was not computed anew
  };

  std::string text;
  Topic topic = general;

  bool operator==(const Note&) const = default;
};

using Notes = std::vector<Note>;

inline void add_once(Notes& notes, const Note& note) {
  if (std::ranges::count(notes, note) == 0) notes.push_back(note);
}

inline bool has_topic(const Notes& notes, Note::Topic topic) {
  return std::ranges::count(notes, topic, &Note::topic) > 0;
}

inline std::vector<std::string> texts_of(const Notes& notes) {
  std::vector<std::string> texts;
  texts.reserve(notes.size());
  for (const Note& note : notes) texts.push_back(note.text);
  return texts;
}

}  // namespace lockcheck::checker
