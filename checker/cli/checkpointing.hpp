// Tying a checkpoint to a command.
#pragma once

#include <deque>
#include <lockcheck/checker/cli/arguments.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/checkpoint/checkpoint.hpp>

namespace lockcheck::cli {

/// A digest of the sources and the compiler. lockcheck and lockcheck-mpi have the same, if they are built together.
const char* build_id();

/// Null if `folder` is empty. `claims` is the text of that file, if there is one. Throws InputError.
std::unique_ptr<checker::Checkpoint> open_checkpoint(const std::string& folder, const Arguments& arguments,
                                                     const std::deque<Target>& targets, const std::string& claims = "");

}  // namespace lockcheck::cli
