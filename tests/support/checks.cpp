#include <fstream>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/report/trace_text.hpp>
#include <sstream>
#include <support/checks.hpp>

namespace lockcheck::tests {

checker::SubjectFactory catalogued(const std::string& name) { return cli::Target({name}).subjects(); }

Run run_of(const checker::SubjectFactory& subjects, Options options) {
  if (options.memory.empty()) options.memory = {Memory::sc};
  std::vector<Run> runs = checker::check(subjects, options);
  REQUIRE(runs.size() == 1);
  return std::move(runs[0]);
}

const checker::PropertyResult& property(const Run& run, const std::string& name) {
  const checker::PropertyResult* const found = run.find(name);
  if (found == nullptr) throw std::out_of_range("the run has no " + name);
  return *found;
}

std::string story(const Run& run, const std::string& name) {
  checker::Sources sources({});
  return trace_text(name, property(run, name).trace.value(), sources, {.width = 1000, .is_full = true});
}

std::vector<std::vector<std::string>> read_table(const std::filesystem::path& file) {
  std::vector<std::vector<std::string>> rows;
  std::ifstream in(file);
  std::string line;
  for (std::getline(in, line); std::getline(in, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, '\t');) rows.back().push_back(cell);
  }
  return rows;
}

}  // namespace lockcheck::tests
