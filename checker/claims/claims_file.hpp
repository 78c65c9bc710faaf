// Reading a claims file. docs/claims.md describes the format.
#pragma once

#include <filesystem>
#include <lockcheck/checker/claims/claim.hpp>

namespace lockcheck::checker {

/// One [[claim]] table.
struct ClaimBlock {
  Source source;  ///< its paths are resolved against the file's folder
  Options options;
  std::vector<Claim> claims;
  bool is_verbose = false;
  bool is_full = false;
  int line = 0;
  /// Of names that only the protocol can vouch for, under keys such as "protocol" and "bounds.ticket".
  std::map<std::string, int> lines;
};

struct ClaimsFile {
  std::vector<ClaimBlock> blocks;
  std::string checkpoint;  ///< its folder, if the file names one
  std::string text;
};

/// Throws InputError, with the line.
ClaimsFile read_claims(const std::filesystem::path& file);

/// Throws InputError, with the line, if the block names what the protocol lacks.
void require_known_names(const std::filesystem::path& file, const ClaimBlock& block, const SubjectFactory& factory);

/// Runs `code`, and puts "FILE:LINE: " before the message of any InputError.
void at_line(const std::filesystem::path& file, int line, const std::function<void()>& code);

}  // namespace lockcheck::checker
