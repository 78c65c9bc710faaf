#include <lockcheck/checker/claims/claims_file.hpp>
#include <lockcheck/checker/cli/catalogue.hpp>
#include <set>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

using checker::Claim;

std::vector<std::filesystem::path> claims_files() {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(source_file("specs"))) {
    if (entry.path().extension() == ".toml") files.push_back(entry.path());
  }
  return files;
}

Claim flipped(Claim claim) {
  if (claim.kind == Claim::holds || claim.kind == Claim::violated) {
    claim.kind = claim.kind == Claim::holds ? Claim::violated : Claim::holds;
  } else if (claim.kind == Claim::traffic) {
    claim.limit = claim.limit == 0 ? 1 : 0;
  } else {
    claim.limit = claim.limit.value_or(100) - 1;
  }
  return claim;
}

TEST_SUITE("specs") {
  TEST_CASE("the catalogue's claims are right, and every entry has some") {
    std::set<std::string> claimed;
    for (const auto& file : claims_files()) {
      const Finished verified = command({"verify", file});
      CHECK_MESSAGE(verified.status == 0, verified.out, verified.err);
      for (const checker::ClaimBlock& block : checker::read_claims(file).blocks) claimed.insert(block.source.target);
    }
    for (const cli::Family& family : cli::families()) {
      for (const cli::CatalogueEntry& entry : family.entries) CHECK_MESSAGE(claimed.contains(entry.name), entry.name);
    }
  }

  TEST_CASE("any one claim, flipped, is wrong") {
    for (const auto& file : claims_files()) {
      for (const checker::ClaimBlock& block : checker::read_claims(file).blocks) {
        for (const Claim& claim : block.claims) {
          INFO(file.string(), ":", claim.line, " ", claim.property);
          int wrong = 0;
          for (const auto& entry :
               check_claims(block.source, catalogued(block.source.target), block.options, {flipped(claim)})) {
            wrong +=
                int(std::ranges::count(entry.claims, checker::ClaimOutcome::wrong, &checker::ClaimOutcome::status));
          }
          CHECK(wrong > 0);
        }
      }
    }
  }
}

TEST_CASE("every row of the answer key agrees" * doctest::test_suite("key-verdicts")) {
  const std::filesystem::path file = key_file("reference/verdicts.tsv");
  const auto rows = read_table(file);
  CHECK(rows.size() > 40);
  for (const Words& row : rows) {
    for (const bool reduce : {true, false}) {
      INFO(row[0], " with ", row[1], " threads");
      const Run run = run_of(row[0], {.threads = {std::stoi(row[1])}, .reduce = reduce});
      const Verdict unbroken = row[0].starts_with("bakery") ? Verdict::holds_within_bounds : Verdict::holds;
      std::size_t column = 2;
      for (const char* const name : {kExclusion, kDeadlock, kStarvation}) {
        CHECK(verdict(run, name) == (row[column++] == "holds" ? unbroken : Verdict::violated));
      }
      const std::optional<int> bypass = property(run, kWaiting).bypass;
      if (row[column] != "-") CHECK((bypass ? std::to_string(*bypass) : "unbounded") == row[column]);
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
