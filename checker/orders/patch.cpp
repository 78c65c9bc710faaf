#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/orders/patch.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;

/// Each with its line end.
std::vector<std::string> lines_in(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty())
    text.remove_prefix(lines.emplace_back(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1)).size());
  return lines;
}

/// What each line becomes, which may be several, or none.
std::vector<std::string> edited_lines(const FilePatch& patch) {
  std::vector<std::string> lines = lines_in(patch.text);
  for (auto edit = patch.edits.rbegin(); edit != patch.edits.rend(); ++edit) {
    const std::string_view before = std::string_view(patch.text).substr(0, edit->offset);
    lines[std::size_t(std::ranges::count(before, '\n'))].replace(edit->offset - (before.rfind('\n') + 1), edit->length,
                                                                 edit->text);
  }
  return lines;
}

bool holds(const fs::path& folder, const fs::path& file) {
  return !file.lexically_relative(folder).string().starts_with("../");
}

/// As GNU patch reads a name with odd characters.
std::string diff_name(const std::string& name) {
  std::string escaped;
  for (const char letter : name) {
    const bool is_odd = letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ';
    escaped += is_odd ? fmt::format("\\{:03o}", letter) : std::string(1, letter);
  }
  return escaped == name && name.find(' ') == std::string::npos ? name : '"' + escaped + '"';
}

/// `shift` is how many lines the file has gained before this hunk. The hunk's own gain is added to it.
std::string hunk(const std::vector<std::string>& old_lines, const std::vector<std::string>& new_lines,
                 std::size_t first, std::size_t end, std::ptrdiff_t& shift) {
  const auto marked = [](char sign, const std::string& line) {
    return sign + line + (line.ends_with('\n') ? "" : "\n\\ No newline at end of file\n");
  };
  std::string body;
  std::string added;  // held back until the lines that it replaces have all been told
  std::ptrdiff_t count = 0;
  for (std::size_t index = first; index < end; ++index) {
    const std::vector<std::string> lines = lines_in(new_lines[index]);
    const bool stays = !lines.empty() && lines[0] == old_lines[index];
    if (stays) body += std::exchange(added, {});
    body += marked(stays ? ' ' : '-', old_lines[index]);
    for (std::size_t line = stays ? 1 : 0; line < lines.size(); ++line) added += marked('+', lines[line]);
    count += std::ssize(lines);
  }
  const std::ptrdiff_t start =
      std::ptrdiff_t(first) + 1 + std::exchange(shift, shift + count - std::ptrdiff_t(end - first));
  return fmt::format("@@ -{},{} +{},{} @@\n{}{}", first + 1, end - first, start, count, body, added);
}

/// Makes `folder` a real one under `root`, with a link to each thing that it holds.
void unfold(const fs::path& root, const fs::path& folder) {
  const fs::path copy = root / folder.relative_path();
  if (folder.has_relative_path()) unfold(root, folder.parent_path());
  if (fs::is_symlink(copy)) fs::remove(copy);
  if (!fs::create_directory(copy)) return;
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable))
    fs::create_symlink(entry, copy / entry.path().filename());
}

}  // namespace

fs::path folder_for(const std::vector<FilePatch>& patches) {
  const auto holds_all = [&](const fs::path& folder) {
    return std::ranges::all_of(patches, [&](const FilePatch& patch) { return holds(folder, patch.path); });
  };
  fs::path folder = holds_all(fs::current_path()) && fs::current_path().has_relative_path() ? fs::current_path()
                    : patches.empty()                                                       ? fs::current_path()
                                      : patches[0].path.parent_path();
  while (!holds_all(folder)) folder = folder.parent_path();
  return folder;
}

std::string unified_diff(const std::vector<FilePatch>& patches) {
  constexpr std::size_t kContext = 3;
  std::string diff;
  for (const FilePatch& patch : patches) {
    diff += fmt::format("--- {0}\n+++ {0}\n", diff_name(patch.path.lexically_relative(folder_for(patches))));
    const std::vector<std::string> old_lines = lines_in(patch.text);
    const std::vector<std::string> new_lines = edited_lines(patch);
    std::vector<std::pair<std::size_t, std::size_t>> stretches;
    for (std::size_t index = 0; index < old_lines.size(); ++index) {
      if (old_lines[index] == new_lines[index]) continue;
      const std::size_t first = index - std::min(index, kContext);
      if (stretches.empty() || stretches.back().second < first) stretches.emplace_back(first, 0);
      stretches.back().second = std::min(index + kContext + 1, old_lines.size());
    }
    std::ptrdiff_t shift = 0;
    for (const auto& [first, end] : stretches) diff += hunk(old_lines, new_lines, first, end, shift);
  }
  return diff;
}

Source patched_copy(const Source& source, const std::vector<FilePatch>& patches, const ScratchDirectory& scratch) {
  const fs::path root = scratch.path() / "root";
  unfold(root, fs::path(source.path).lexically_normal().parent_path());
  for (const FilePatch& patch : patches) {
    unfold(root, patch.path.parent_path());
    fs::remove(root / patch.path.relative_path());  // the link, which a write would follow
    write_whole(root / patch.path.relative_path(), fmt::format("{}", fmt::join(edited_lines(patch), "")));
  }
  const auto moved = [&](const std::string& path) {
    return (root / fs::path(path).lexically_normal().relative_path()).string();
  };
  Source copy = source;
  copy.path = moved(source.path);
  std::ranges::transform(copy.further_sources, copy.further_sources.begin(), moved);
  std::ranges::transform(copy.include_dirs, copy.include_dirs.begin(), moved);
  if (!source.compile_commands.empty()) {  // it knows the file only by its real name
    const BuildFlags flags(source);
    copy.flags = flags.to_compile(flags.language().value_or(language_of(source.path)));
    copy.flags.insert(copy.flags.end(), flags.to_link().begin(), flags.to_link().end());
    copy.compile_commands.clear();
  }
  for (std::string& flag : copy.flags) {
    if (flag.starts_with('/')) flag = moved(flag);
    if (flag.starts_with("-I/")) flag = "-I" + moved(flag.substr(2));
  }
  return copy;
}

}  // namespace lockcheck::checker
