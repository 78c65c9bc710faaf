// What a command works on: a catalogue entry, or a class in a file. Each form is compiled at most once.
#pragma once

#include <future>
#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/front/load/protocol_file.hpp>

namespace lockcheck::cli {

class Target {
 public:
  /// `source.path` may be empty. Throws InputError for an unknown name, a missing file or an unclear class.
  /// `parameters` serve for the trial runs that ordinary code may need.
  explicit Target(checker::Source source, Settings parameters = {});

  /// `operand` is a catalogue name if it is one, and else a file.
  static Target named(const std::string& operand, checker::Source flags, Settings parameters = {});

  [[nodiscard]] const checker::Source& source() const { return source_; }
  [[nodiscard]] const checker::Interface& interface() const { return interface_; }
  [[nodiscard]] const std::optional<CatalogueEntry>& entry() const { return entry_; }
  const checker::SubjectFactory& subjects();
  /// Of the compiled code behind `subjects`, once that has been called; nothing for an entry of the catalogue.
  [[nodiscard]] const checker::Digest& digest() const { return digest_; }
  const native::Runnable& runnable();
  /// For a run on real threads. Throws InputError if the use does not fit.
  void require_fit(specs::Use use);
  /// Of ordinary code, once it is loaded.
  [[nodiscard]] std::optional<checker::Checked> checked() const;

 private:
  using Compiled = std::shared_future<std::unique_ptr<checker::CompiledProtocol>>;

  [[nodiscard]] Compiled compile(const std::string& protocol, std::launch when) const;
  checker::LoadedCode load_plain();

  checker::Source source_;
  std::optional<CatalogueEntry> entry_;
  Settings parameters_;
  checker::Interface interface_;
  Compiled compiled_;  ///< if it is a protocol class
  checker::SubjectFactory subjects_;
  checker::Digest digest_{};
  std::optional<native::Runnable> runnable_;
};

}  // namespace lockcheck::cli
