// Edits to the user's files, as a diff and as a copy. The files themselves are never written.
#pragma once

#include <filesystem>
#include <lockcheck/checker/orders/source_file.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/terms/source.hpp>

namespace lockcheck::checker {

struct FilePatch {
  std::filesystem::path path;  ///< absolute
  std::string text;            ///< as it was read
  std::set<TextEdit> edits;
};

/// The folder in which `patch -p0` applies the diff: the present one if it holds all the files, else the nearest that
/// does.
std::filesystem::path folder_for(const std::vector<FilePatch>& patches);

std::string unified_diff(const std::vector<FilePatch>& patches);

/// Writes the patched files into `scratch`, beside links to the unchanged ones, and returns a source that is built
/// there.
Source patched_copy(const Source& source, const std::vector<FilePatch>& patches, const ScratchDirectory& scratch);

}  // namespace lockcheck::checker
