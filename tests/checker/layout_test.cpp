#include <lockcheck/checker/support/files.hpp>
#include <regex>
#include <sstream>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

/// A part may include those before it. But the front ends and the engine know nothing of each other.
constexpr std::array<std::string_view, 31> kParts{"specs/",
                                                  "protocols/",
                                                  "checker/support/",
                                                  "checker/terms/",
                                                  "checker/front/classes/",
                                                  "checker/front/isa/",
                                                  "checker/front/load/",
                                                  "checker/front/interface/",
                                                  "checker/front/runtime/",
                                                  "checker/front/library/",
                                                  "checker/front/clients/",
                                                  "checker/engine/values/",
                                                  "checker/engine/automata/",
                                                  "checker/engine/machine/",
                                                  "checker/engine/memory/",
                                                  "checker/engine/layers/",
                                                  "checker/engine/search/",
                                                  "checker/engine/axioms/",
                                                  "checker/engine/replay/",
                                                  "checker/engine/liveness/",
                                                  "checker/engine/cluster/",
                                                  "checker/engine/decide/",
                                                  "checker/engine/checkpoint/",
                                                  "checker/engine/driver/",
                                                  "checker/testing.",
                                                  "checker/orders/",
                                                  "checker/report/",
                                                  "checker/claims/",
                                                  "native/",
                                                  "checker/cli/",
                                                  "checker/mpi/"};

std::size_t rank_of(std::string_view file) {
  return std::size_t(std::ranges::find_if(kParts, [&](std::string_view part) { return file.starts_with(part); }) -
                     kParts.begin());
}

bool may_include(std::string_view file, std::string_view header) {
  if (file.starts_with("checker/engine/") && header.starts_with("checker/front/")) return false;
  if (file.starts_with("checker/engine/axioms/") && header.starts_with("checker/engine/"))
    return header.starts_with("checker/engine/axioms/");  // they are a second opinion on the rest
  if (header.starts_with("checker/front/isa/x86/")) return file.starts_with("checker/front/isa/x86/");
  if (header.starts_with("checker/front/library/cxx/names.hpp"))
    return file.starts_with("checker/front/") || file.starts_with("checker/cli/");  // only data
  if (file.starts_with("native/") && header.starts_with("checker/")) return false;
  return rank_of(file) < kParts.size() && rank_of(header) <= rank_of(file);
}

TEST_CASE("includes point one way" * doctest::test_suite("checker")) {
  constexpr std::string_view kInclude = "#include <lockcheck/";
  const fs::path root = LOCKCHECK_ROOT;
  int includes = 0;
  for (const char* const top : {"specs", "protocols", "native", "checker"}) {
    for (const auto& entry : fs::recursive_directory_iterator(root / top)) {
      if (entry.path().extension() != ".hpp" && entry.path().extension() != ".cpp") continue;
      const std::string file = entry.path().lexically_relative(root);
      std::istringstream text(checker::read_text(entry.path()));
      for (std::string line; std::getline(text, line);) {
        CHECK_MESSAGE(!line.starts_with("#include \""), file, " hides where a header lies: ", line);
        if (!line.starts_with(kInclude)) continue;
        ++includes;
        CHECK_MESSAGE(may_include(file, line.substr(kInclude.size())), file, " must not have ", line);
      }
    }
  }
  CHECK(includes > 300);
}

TEST_CASE("the engine never asks whether a subject has a main()" * doctest::test_suite("checker")) {
  const std::regex asks(R"(\b(is|has|runs)_main\b)");
  int files = 0;
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(LOCKCHECK_ROOT) / "checker/engine")) {
    if (!entry.is_regular_file()) continue;
    ++files;
    CHECK_FALSE_MESSAGE(std::regex_search(checker::read_text(entry.path()), asks), entry.path().string());
  }
  CHECK(files > 100);
}

/// Whether the line names a part of Capstone for x86, includes a header of isa/x86/, or names a register of x86.
bool knows_x86(const std::string& line) {
  static const std::regex kSigns(
      R"(#include <.*isa/x86/|X86_|%([re]?([a-d]x|[sd]i|[sbi]p)|[fg]s)\b|\b[re]([a-d]x|[sd]i|[sbi]p)\b|)"
      R"(\b[xyz]mm\d|\bkR([a-d]x|[sd]i|[sb]p|\d+)\b|\bregisters_of\b|\bREG_R|DW_OP_b?reg[1-9])");
  return std::regex_search(line, kSigns);
}

TEST_CASE("only front/isa/x86 knows x86" * doctest::test_suite("checker")) {
  const fs::path front = fs::path(LOCKCHECK_ROOT) / "checker/front";
  int lines_inside = 0;
  for (const auto& entry : fs::recursive_directory_iterator(front)) {
    if (!entry.is_regular_file()) continue;
    const std::string file = entry.path().lexically_relative(front);
    std::istringstream text(checker::read_text(entry.path()));
    for (std::string line; std::getline(text, line);) {
      if (!knows_x86(line)) continue;
      CHECK_MESSAGE(file.starts_with("isa/x86/"), file, " must not have ", line);
      ++lines_inside;
    }
  }
  CHECK(lines_inside > 100);
}

TEST_CASE("only a C++ library's own folder has its private names" * doctest::test_suite("checker")) {
  const std::regex is_private(R"(_Z[A-Z]*St\d+_|_Z[A-Z]*St3__1|\b_M_\w|_GLIBCXX_[A-Z]|_LIBCPP_[A-Z])");
  const std::regex is_version("_GLIBCXX_RELEASE|_LIBCPP_VERSION");
  const fs::path front = fs::path(LOCKCHECK_ROOT) / "checker/front";
  int lines_inside = 0;
  for (const auto& entry : fs::recursive_directory_iterator(front)) {
    const std::string file = entry.path().lexically_relative(front);
    std::istringstream text(entry.is_regular_file() ? checker::read_text(entry.path()) : "");
    for (std::string line; std::getline(text, line);) {
      if (!std::regex_search(line, is_private) || std::regex_search(line, is_version)) continue;
      CHECK_MESSAGE((file.starts_with("library/libstdcxx/") || file.starts_with("library/libcxx/")), file, ": ", line);
      ++lines_inside;
    }
  }
  CHECK(lines_inside > 100);
}

}  // namespace
}  // namespace lockcheck::tests
