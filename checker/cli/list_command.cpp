#include <fmt/format.h>

#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/report/json.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <nlohmann/json.hpp>

namespace lockcheck::cli {

ExitStatus run_list(const Arguments& arguments, Output& output) {
  std::string text;
  auto protocols = nlohmann::ordered_json::array();
  for (const Family& family : families()) {
    text += fmt::format("{}{}\n", text.empty() ? "" : "\n", output.style().strong(family.title));
    for (const CatalogueEntry& entry : family.entries) {
      const detail::Outline outline = entry.definition().outline;
      text += fmt::format("  {:29}  {}\n", entry.name, entry.summary);
      protocols.push_back({{"name", entry.name},
                           {"summary", entry.summary},
                           {"kind", outline.is_lock() ? "lock" : "program"},
                           {"threads", detail::cast_of(outline, std::nullopt).threads()},
                           {"unfair", std::string_view(entry.summary).starts_with("unfair: ")}});
    }
  }
  text += "\nWhat is unfair is safe, but can pass a thread over. 'lockcheck show NAME' prints an entry's source.\n";
  text +=
      "It also prints these programs, from which to start a client of your own: " + checker::listed(client_names()) +
      ".\n";
  const nlohmann::ordered_json json{{"schema", checker::kSchema}, {"protocols", protocols}};
  output.finish(arguments.format == Format::json ? json.dump(1) + '\n' : checker::fitted(text, output.style().width));
  return kFine;
}

}  // namespace lockcheck::cli
