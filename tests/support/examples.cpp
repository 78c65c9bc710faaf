#include <support/examples.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

bool is_met(const std::string& expected, const Finished& finished) {
  const std::string& report = finished.err;
  const std::size_t space = expected.find(' ');
  const std::string subject = expected.substr(0, space);
  const std::string rest = expected.substr(space + 1);
  if (subject == "says" || subject == "refused") {
    const std::string text = rest.substr(1, rest.size() - 2);
    return (contains(report, text) || contains(unwrapped(report), text)) &&
           (finished.status == 2) == (subject == "refused");
  }
  std::string verdict;  // under the weakest model, which has the last column
  for (const std::string& line : lines_of(report)) {
    if (line.starts_with("  " + subject + "  ")) verdict = line.substr(line.rfind("  ") + 2);
  }
  // A thread stops at a failed assertion, which would make the rest seem to hold.
  if (rest != "violated" && contains(report, "not asked for")) return false;
  return rest == "passes" ? verdict.starts_with("holds") : verdict.substr(0, verdict.find(',')) == rest;
}

}  // namespace

std::map<std::string, std::set<fs::path>> example_files() {
  std::map<std::string, std::set<fs::path>> files;
  const fs::path root = source_file("tests/plain");
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    if (!entry.is_regular_file() || entry.path().extension() == ".inc") continue;
    const fs::path within = entry.path().lexically_relative(root);
    files[within.has_parent_path() ? within.begin()->string() : "top"].insert(entry.path());
  }
  return files;
}

std::vector<Example> examples_in(const std::set<fs::path>& files) {
  constexpr std::string_view kMarker = "// expect";
  std::vector<Example> examples;
  for (const fs::path& file : files) {
    std::map<std::string, Words> expectations;
    std::istringstream text(checker::read_text(file));
    for (std::string line; std::getline(text, line) && line.starts_with("//");) {
      const std::size_t colon = line.find(": ");
      if (contains(line.substr(std::min(line.size(), kMarker.size())), " expect -"))
        throw std::runtime_error("the formatter has joined two lines of " + file.string());
      if (line.starts_with(kMarker))
        expectations[line.substr(kMarker.size(), colon - kMarker.size())].push_back(line.substr(colon + 2));
    }
    if (expectations.empty()) throw std::runtime_error(file.string() + " expects nothing");
    for (const auto& entry : expectations) examples.push_back({file, entry.first, entry.second});
  }
  return examples;
}

Finished run_example(const Example& example, const Words& toolchain, const fs::path& report) {
  Words words = joined({"check", example.file, "--timeout", "60", "--output", report, "--compiler"}, toolchain);
  std::istringstream flags(example.flags);
  for (std::string flag; flags >> flag;) words.push_back(flag);
  return command(words, example.file.parent_path());
}

Words unmet_by(const Finished& finished, const Example& example) {
  Words unmet = example.expectations;
  std::erase_if(unmet, [&](const std::string& expected) { return is_met(expected, finished); });
  return unmet;
}

}  // namespace lockcheck::tests
