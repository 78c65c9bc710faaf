#include <fmt/format.h>
#include <toml++/toml.h>

#include <climits>
#include <lockcheck/checker/claims/claims_file.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/support/nesting.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

constexpr int kVersion = 1;
constexpr std::size_t kMostMebibytes = 16;

int line_of(const toml::node& node) { return int(node.source().begin.line); }

class Reader {
 public:
  explicit Reader(fs::path file) : file_(std::move(file)), folder_(full_path(file_).parent_path()) {}

  [[nodiscard]] ClaimsFile read() const {
    const std::string text = read_text(file_, kMostMebibytes);
    require_modest_toml(file_, text);
    toml::table root;
    try {
      root = toml::parse(text);
    } catch (const toml::parse_error& error) {
      fail(int(error.source().begin.line), fmt::format("this is not valid TOML: {}", error.description()));
    }
    // The version comes first: a newer file may well have keys that this reader does not know.
    const toml::node* const version = root.get("version");
    if (version != nullptr && number(*version, "version", 1) > kVersion) {
      fail(line_of(*version),
           fmt::format("this lockcheck reads claims of version {}; the file needs a newer one", kVersion));
    }
    require_keys(root, {"version", "checkpoint", "claim"});
    const toml::node* const blocks = root.get("claim");
    if (blocks == nullptr || (blocks->is_array() && blocks->as_array()->empty())) {
      fail(1, "the file claims nothing; add a [[claim]] table");
    }
    if (version == nullptr) fail(1, fmt::format("the file must begin with 'version = {}'", kVersion));
    if (!blocks->is_array_of_tables())
      fail(line_of(*blocks), "write each claim as a [[claim]] table, with double brackets");
    ClaimsFile result{{}, "", text};
    if (const toml::node* node = root.get("checkpoint")) result.checkpoint = folder_ / word(*node, "checkpoint");
    for (const toml::node& node : *blocks->as_array()) result.blocks.push_back(block(*node.as_table()));
    return result;
  }

 private:
  [[noreturn]] void fail(int line, const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", file_.string(), line, message));
  }

  void require_keys(const toml::table& table, const std::vector<std::string>& known) const {
    for (const auto& [key, value] : table) {
      at_line(file_, int(key.source().begin.line), [&, name = key.str()] { require_known("key", name, known); });
    }
  }

  [[nodiscard]] int number(const toml::node& node, std::string_view key, int least) const {
    const auto value = node.value_exact<std::int64_t>();
    if (!value || *value < least || *value > INT_MAX) {
      fail(line_of(node), fmt::format("'{}' takes a whole number, at least {}", key, least));
    }
    return int(*value);
  }

  [[nodiscard]] std::string word(const toml::node& node, std::string_view key) const {
    const auto value = node.value_exact<std::string>();
    if (!value || value->empty() || value->find('\0') != std::string::npos) {
      fail(line_of(node), fmt::format("'{}' takes text in quotes, which may not be empty", key));
    }
    return *value;
  }

  [[nodiscard]] bool flag(const toml::node& node, std::string_view key) const {
    if (!node.is_boolean()) fail(line_of(node), fmt::format("'{}' takes true or false", key));
    return node.as_boolean()->get();
  }

  /// A single value stands for a list of one.
  static std::vector<const toml::node*> items(const toml::table& table, std::string_view key) {
    const toml::node* const node = table.get(key);
    if (node == nullptr || !node->is_array())
      return node == nullptr ? std::vector<const toml::node*>{} : std::vector{node};
    std::vector<const toml::node*> nodes;
    for (const toml::node& item : *node->as_array()) nodes.push_back(&item);
    return nodes;
  }

  Settings settings(const toml::table& table, const std::string& key, ClaimBlock& block) const {
    Settings result;
    const toml::node* const node = table.get(key);
    if (node == nullptr) return result;
    if (!node->is_table()) fail(line_of(*node), fmt::format("'{}' takes a table, as in {{ name = 3 }}", key));
    for (const auto& [name, value] : *node->as_table()) {
      result[std::string(name.str())] = number(value, name.str(), key == "parameters" ? INT_MIN : 0);
      block.lines[fmt::format("{}.{}", key, name.str())] = line_of(value);
    }
    return result;
  }

  void read_source(const toml::table& table, ClaimBlock& block) const {
    const bool is_file = table.contains("file");
    if (is_file == table.contains("protocol")) fail(block.line, "a claim needs either 'protocol' or 'file'");
    const char* const key = is_file ? "file" : "protocol";
    Source& source = block.source;
    source.target = word(*table.get(key), key);
    block.lines["protocol"] = line_of(*table.get(key));
    if (!is_file && source.target.find_first_of("./") != std::string::npos) {
      fail(block.lines["protocol"], "'protocol' takes a name from the catalogue; for a file, write 'file'");
    }
    if (is_file) source.path = folder_ / source.target;
    if (const toml::node* node = table.get("class")) source.class_name = word(*node, "class");
    if (const toml::node* node = table.get("main")) source.runs_main = flag(*node, "main");
    if (const toml::node* node = table.get("join_all")) source.runs_main = source.runs_main || flag(*node, "join_all");
    if (const toml::node* node = table.get("compiler")) source.compiler = word(*node, "compiler");
    if (source.compiler.find('/') != std::string::npos) source.compiler = folder_ / source.compiler;
    for (const toml::node* node : items(table, "include"))
      source.include_dirs.push_back(folder_ / word(*node, "include"));
    for (const toml::node* node : items(table, "define")) source.defines.push_back(word(*node, "define"));
    for (const toml::node* node : items(table, "source"))
      source.further_sources.push_back(folder_ / word(*node, "source"));
    for (const toml::node* node : items(table, "flag")) source.flags.push_back(word(*node, "flag"));
    at_line(file_, block.line, [&] { source.flags = anchored(source.flags, folder_); });
    if (const toml::node* node = table.get("compile_commands"))
      source.compile_commands = folder_ / word(*node, "compile_commands");
    for (std::size_t duty = 0; duty < kDutyKeys.size(); ++duty) {
      for (const toml::node* node : items(table, kDutyKeys[duty]))
        source.functions[Duty(duty)].push_back(word(*node, kDutyKeys[duty]));
    }
  }

  void read_options(const toml::table& table, ClaimBlock& block) const {
    Options& options = block.options;
    for (const char* const key : {"threads", "memory", "use"}) {
      if (table.contains(key) && items(table, key).empty())
        fail(line_of(*table.get(key)), fmt::format("'{}' is empty", key));
    }
    for (const toml::node* node : items(table, "threads")) options.threads.push_back(number(*node, "threads", 1));
    if (const toml::node* node = table.get("threads")) block.lines["threads"] = line_of(*node);
    for (const toml::node* node : items(table, "memory")) {
      const std::string name = word(*node, "memory");
      at_line(file_, line_of(*node), [&] { options.memory.push_back(memory_named(name)); });
    }
    for (const toml::node* node : items(table, "disable")) {
      const std::string& name = options.disabled.emplace_back(word(*node, "disable"));
      at_line(file_, line_of(*node), [&] { layers_named({name}); });
    }
    for (const toml::node* node : items(table, "use")) {
      const std::string& name = options.uses.emplace_back(word(*node, "use"));
      at_line(file_, line_of(*node), [&] { uses_named({name}); });
    }
    options.bounds = settings(table, "bounds", block);
    options.roles = settings(table, "roles", block);
    options.parameters = settings(table, "parameters", block);
    if (const toml::node* node = table.get("fail_fast")) options.fail_fast = flag(*node, "fail_fast");
    if (const toml::node* node = table.get("verbose")) block.is_verbose = flag(*node, "verbose");
    if (const toml::node* node = table.get("full")) block.is_full = flag(*node, "full");
    if (const toml::node* node = table.get("allow_unfair")) options.allow_unfair = flag(*node, "allow_unfair");
    if (const toml::node* node = table.get("fair_primitives")) options.fair_primitives = flag(*node, "fair_primitives");
    if (const toml::node* node = table.get("eintr")) options.eintr = flag(*node, "eintr");
    if (const toml::node* node = table.get("join_all")) options.join_all = flag(*node, "join_all");
    if (const toml::node* node = table.get("proof")) options.require_proof = flag(*node, "proof");
    if (const toml::node* node = table.get("spurious_wakeups"))
      options.spurious_wakeups = flag(*node, "spurious_wakeups");
  }

  void read_assertions(const toml::table& table, ClaimBlock& block) const {
    const auto add = [&](const toml::node& node, Claim claim) {
      claim.line = line_of(node);
      block.claims.push_back(std::move(claim));
    };
    for (const toml::node* node : items(table, "holds")) add(*node, claim_on(Claim::holds, word(*node, "holds")));
    for (const toml::node* node : items(table, "violated"))
      add(*node, claim_on(Claim::violated, word(*node, "violated")));
    if (const toml::node* node = table.get("bypass")) {
      add(*node, {Claim::bypass, std::string(specs::kBoundedWaiting.name), "", number(*node, "bypass", 0)});
    }
    if (const toml::node* node = table.get("remote_references")) {
      const bool unbounded = node->value_exact<std::string>() == "unbounded";
      add(*node, {Claim::remote_references, "cost", "",
                  unbounded ? std::nullopt : std::optional(number(*node, "remote_references", 0))});
    }
    if (const toml::node* node = table.get("traffic_while_waiting")) {
      add(*node, {Claim::traffic, "cost", "", flag(*node, "traffic_while_waiting") ? 1 : 0});
    }
    if (const toml::node* node = table.get("weakest_orders"); node != nullptr && flag(*node, "weakest_orders"))
      add(*node, {Claim::weakest_orders});
    if (block.claims.empty()) fail(block.line, "this table claims nothing; add 'holds', 'violated' or 'bypass'");
  }

  [[nodiscard]] ClaimBlock block(const toml::table& table) const {
    std::vector<std::string> keys{"protocol",
                                  "file",
                                  "source",
                                  "flag",
                                  "compile_commands",
                                  "class",
                                  "main",
                                  "compiler",
                                  "include",
                                  "define",
                                  "threads",
                                  "memory",
                                  "use",
                                  "bounds",
                                  "roles",
                                  "parameters",
                                  "proof",
                                  "fail_fast",
                                  "verbose",
                                  "full",
                                  "allow_unfair",
                                  "fair_primitives",
                                  "eintr",
                                  "join_all",
                                  "disable",
                                  "spurious_wakeups",
                                  "holds",
                                  "violated",
                                  "bypass",
                                  "remote_references",
                                  "traffic_while_waiting",
                                  "weakest_orders"};
    keys.insert(keys.end(), kDutyKeys.begin(), kDutyKeys.end());
    if (const toml::node* node = table.get("checkpoint"))
      fail(line_of(*node), "'checkpoint' is for the whole file; put it beside 'version', before the first [[claim]]");
    require_keys(table, keys);
    ClaimBlock block;
    block.line = line_of(table);
    block.lines["threads"] = block.line;
    read_source(table, block);
    read_options(table, block);
    read_assertions(table, block);
    return block;
  }

  fs::path file_;
  fs::path folder_;
};

}  // namespace

void at_line(const fs::path& file, int line, const std::function<void()>& code) {
  try {
    code();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}:{}: {}", file.string(), line, error.what()));
  }
}

ClaimsFile read_claims(const fs::path& file) { return Reader(file).read(); }

void require_known_names(const fs::path& file, const ClaimBlock& block, const SubjectFactory& factory) {
  const Options& options = block.options;
  const auto require_all = [&](const std::string& key, const char* kind, const Settings& given,
                               const std::vector<std::string>& known) {
    for (const auto& setting : given) {
      at_line(file, block.lines.at(key + "." + setting.first), [&] { require_known(kind, setting.first, known); });
    }
  };
  std::unique_ptr<Subject> subject;
  at_line(file, block.line, [&] {
    try {
      subject = factory({});
    } catch (const InputError&) {  // ordinary code may be unable to do without its parameters
      subject = factory({{}, {}, options.parameters, {}});
    }
  });
  std::vector<std::string> roles;
  for (const Role<int>& role : subject->shape().cast.roles) roles.emplace_back(role.name);
  require_all("roles", "role", options.roles, roles);
  require_all("parameters", "parameter", options.parameters, subject->shape().parameters);
  require_all("bounds", "bound", options.bounds, bound_names(subject->shape()));
  for (const Claim& claim : block.claims) {
    if (claim.kind >= Claim::remote_references) continue;
    at_line(file, claim.line, [&] { require_known("property", claim.property, property_names(subject->shape())); });
  }
  subject.reset();
  for (const int threads : options.threads)
    at_line(file, block.lines.at("threads"), [&] { factory(sizing_of(options, threads)); });
}

}  // namespace lockcheck::checker
