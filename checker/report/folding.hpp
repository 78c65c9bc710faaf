// Which steps of a trace a reader needs, to see its fault.
#pragma once

#include <lockcheck/checker/terms/trace.hpp>

namespace lockcheck::checker {

enum class Visibility : std::uint8_t {
  shown,
  incidental,  ///< the library's own, and left out in silence
  folded,      ///< part of a stretch that is summed up in a line
};

/// By step. Only a long trace has folds. It keeps its end, each thread's last steps, the stores that those read, and
/// every step of which something is said.
std::vector<Visibility> visibility_of(const Trace& trace);

/// Folds the way to the loop, as far as the watched thread's last step or the first of which something is said.
void fold_lead_in(const Trace& trace, std::vector<Visibility>& visibility);

}  // namespace lockcheck::checker
