// Runs what the README and docs/ show.
//
// A block after "<!-- file: NAME -->" is written to a scratch folder, and one after "<!-- from: PATH -->" must be
// part of that file of the project. In a console block, each "$ lockcheck" or "$ ./run" is run there, and the lines
// under it must appear in its output, in order; "..." stands for any lines.
#include <iterator>
#include <regex>
#include <sstream>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

struct Block {
  std::string marker;  ///< the line before it
  std::string language;
  Words lines;

  [[nodiscard]] std::string text() const {
    std::string joined;
    for (const std::string& line : lines) joined += line + '\n';
    return joined;
  }
};

std::vector<Block> blocks_of(const fs::path& page) {
  std::vector<Block> blocks;
  std::istringstream text(checker::read_text(page));
  for (std::string previous, line; std::getline(text, line); previous = line) {
    if (!line.starts_with("```")) continue;
    blocks.push_back({previous, line.substr(3), {}});
    while (std::getline(text, line) && line != "```") blocks.back().lines.push_back(line);
  }
  return blocks;
}

/// Returns how many commands it ran.
int run_session(const Block& block, const fs::path& folder) {
  int commands = 0;
  std::string typed;
  std::string output;
  for (const std::string& line : block.lines) {
    if (line.starts_with("$ ")) {
      std::istringstream split(typed = line);
      const Words words(std::istream_iterator<std::string>(split), {});
      REQUIRE((words[1] == "lockcheck" || words[1] == "./run"));
      const bool is_mpi = words[2] == "mpi";
      if (is_mpi && !fs::exists(LOCKCHECK_PROGRAM "-mpi")) break;
      const Finished finished =
          is_mpi ? checker::run_process(launch(std::stoi(words[3]), {words.begin() + 4, words.end()}), folder)
                 : command_with("COLUMNS=100", {words.begin() + 2, words.end()}, folder);
      CHECK_MESSAGE(finished.status <= 1, typed, "\n", finished.err);
      output = '\n' + finished.out;
      ++commands;
    } else if (line != "..." && !line.empty()) {
      const std::size_t found = output.find('\n' + line + '\n');
      CHECK_MESSAGE(found != std::string::npos, typed, " does not print\n", line, "\nbut", output);
      if (found == std::string::npos) break;
      output.erase(0, found + line.size() + 1);
    }
  }
  return commands;
}

std::vector<fs::path> pages() {
  std::vector<fs::path> all{source_file("README.md")};
  for (const auto& entry : fs::directory_iterator(source_file("docs"))) all.push_back(entry.path());
  return all;
}

TEST_SUITE("docs") {
  TEST_CASE("the examples do what they show") {
    int commands = 0;
    for (const fs::path& page : pages()) {
      INFO(page.string());
      const ScratchDirectory folder;
      for (const Block& block : blocks_of(page)) {
        std::smatch marker;
        if (block.language == "console") commands += run_session(block, folder.path());
        if (!std::regex_match(block.marker, marker, std::regex("<!-- (file|from): (.*) -->"))) continue;
        if (marker[1] == "from")
          CHECK_MESSAGE(contains(checker::read_text(source_file(marker[2])), block.text()), block.marker);
        folder.write(fs::path(marker[2].str()).filename(),
                     marker[1] == "from" ? checker::read_text(source_file(marker[2])) : block.text());
      }
    }
    CHECK(commands > 20);
  }

  TEST_CASE("links lead somewhere, and every flag is in the reference") {
    for (const fs::path& page : pages()) {
      const std::string text = checker::read_text(page);
      const std::regex link(R"(\]\(([a-z./_-]+\.md))");
      for (std::sregex_iterator match(text.begin(), text.end(), link); match != std::sregex_iterator(); ++match) {
        CHECK_MESSAGE(exists(page.parent_path() / (*match)[1].str()), match->str());
      }
    }
    const std::string reference = checker::read_text(source_file("docs/command.md"));
    for (const char* const name : {"list", "show", "check", "orders", "stress", "verify", "replay", "graph", "bench"}) {
      const std::string help = command({name, "--help"}).out;
      const std::regex flag("--[a-z-]+");
      for (std::sregex_iterator match(help.begin(), help.end(), flag); match != std::sregex_iterator(); ++match) {
        CHECK_MESSAGE(contains(reference, match->str()), match->str());
      }
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
