#include <fmt/format.h>

#include <lockcheck/checker/engine/checkpoint/checkpoint.hpp>
#include <lockcheck/checker/engine/checkpoint/run_wire.hpp>
#include <lockcheck/checker/engine/cluster/cycle_wire.hpp>
#include <lockcheck/checker/engine/search/state_files.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

LOCKCHECK_FIELDS(Checkpoint::SavedSearch, levels, files)
LOCKCHECK_FIELDS(Checkpoint::SavedRun, result, searches, cycle_searches)

namespace {

std::vector<StateFile> files_of(const std::map<std::string, Checkpoint::SavedRun>& runs) {
  std::vector<StateFile> files;
  for (const auto& run : runs) {
    for (const auto& search : run.second.searches) std::ranges::copy(search.second.files, std::back_inserter(files));
  }
  return files;
}

std::set<std::string> names_of(const std::vector<StateFile>& files) {
  std::set<std::string> names;
  for (const StateFile& file : files) names.insert(file.name);
  return names;
}

std::size_t states_in(const std::vector<Level>& levels) {
  std::size_t states = 1;
  for (const Level& level : levels) states += level.fresh;
  return states;
}

std::string extent_of(const std::vector<Level>& levels) {
  return fmt::format("{} states, to depth {}", with_commas(states_in(levels)), levels.size());
}

std::string contents_of(const std::map<std::string, Checkpoint::SavedRun>& runs) {
  std::size_t finished = 0;
  std::size_t states = 0;
  std::size_t passes = 0;
  for (const auto& run : runs) {
    finished += run.second.result ? 1 : 0;
    for (const auto& search : run.second.searches) states += states_in(search.second.levels);
    passes += run.second.cycle_searches.size();
  }
  return fmt::format("finished runs: {}; states: {}; passes for cycles: {}", finished, with_commas(states), passes);
}

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& folder, Origin origin, Cluster* cluster, Budget::Listener tell)
    : folder_(folder), origin_(std::move(origin)), tell_(std::move(tell)) {
  Cluster alone;
  try {
    if (const std::optional<std::string> index = folder_.read_index())
      read_index(*index, cluster != nullptr ? *cluster : alone);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("the checkpoint in '{}' cannot be used: {}. It is left as it is; to start afresh, "
                    "remove it or name another folder",
                    folder.string(), error.what()));
  }
  folder_.remove_all_but(files_in_index_);
}

void Checkpoint::read_index(const std::string& bytes, Cluster& cluster) {
  Decoder index(bytes);
  if (index.next<std::string>() != origin_.build) throw InputError("it was made by another build of lockcheck");
  origin_.command = index.next<std::string>();
  if (index.next<Digest>() != origin_.flags)
    throw InputError("it was made with other flags or files, by '" + origin_.command + "'");
  if (index.next<Digest>() != origin_.code) throw InputError("the code, the claims or the compiler have changed");
  runs_ = index.next<decltype(runs_)>();
  const std::vector<StateFile> files = files_of(runs_);
  verify_files(cluster, folder_.path(), files);
  files_in_index_ = names_of(files);
}

bool Checkpoint::commit(const std::function<void()>& prepare) {
  const auto start = Budget::Clock::now();
  std::optional<std::string> failure;
  try {
    if (prepare) prepare();
    folder_.write_index(encoded(origin_.build, origin_.command, origin_.flags, origin_.code, runs_));
    files_in_index_ = names_of(files_of(runs_));
  } catch (const std::runtime_error& error) {
    failure = error.what();
  } catch (const std::bad_alloc&) {
    failure = "the system has no more memory";
  }
  if (failure) tell_(fmt::format("no checkpoint was saved: {}. An earlier one stays good.", *failure));
  folder_.remove_all_but(files_in_index_);
  last_save_ = Budget::Clock::now();
  last_cost_ = last_save_ - start;
  return !failure;
}

bool Checkpoint::is_due() const {
  const auto interval =
      std::clamp<Budget::Clock::duration>((last_save_ - start_) / threshold::kRunPerCheckpoint,
                                          threshold::kLeastBetweenCheckpoints, threshold::kMostBetweenCheckpoints);
  return Budget::Clock::now() - last_save_ >= std::max(interval, last_cost_ * threshold::kSearchPerSave);
}

std::optional<Run> Checkpoint::begin_run(const std::string& name) {
  run_ = &runs_[fmt::format("{}: {}", part_, name)];
  std::optional<Run> run = run_->result;
  if (!run) return run;
  tell_(name + ": taken from the checkpoint");
  run->notes.push_back(
      {"This result is from the checkpoint. Not checked: that the environment, files and shared libraries which the "
       "code uses are as they were.",
       Note::checkpoint});
  return run;
}

void Checkpoint::finish_run(const Run& run) {
  const bool had_searches = !run_->searches.empty();
  *run_ = {run, {}, {}};
  if (had_searches || is_due()) commit();
}

void Checkpoint::close(bool has_left_work) {
  if (has_left_work || !std::ranges::all_of(runs_, [](const auto& run) { return run.second.result.has_value(); })) {
    if (commit()) tell_(fmt::format("left a checkpoint in '{}' ({})", folder_.path().string(), contents_of(runs_)));
    return;
  }
  folder_.remove_index();
  folder_.remove_all_but({});
}

void Checkpoint::resume(const Digest& digest, Search& search) {
  const auto saved = run_->searches.find(digest);
  if (saved == run_->searches.end()) return;
  try {
    search.resume(saved->second.levels, folder_.path(), saved->second.files);
  } catch (const LimitReached& limit) {
    tell_(fmt::format("the checkpoint's {}, are kept, but could not be loaded: {}", extent_of(saved->second.levels),
                      limit.what()));
    throw;
  }
  tell_("resumed from the checkpoint: " + extent_of(search.levels()));
}

void Checkpoint::save(const Digest& digest, const Search& search) {
  const auto known = run_->searches.find(digest);
  const SavedSearch before = known != run_->searches.end() ? known->second : SavedSearch{};
  if (search.levels().size() <= before.levels.size()) return;
  const bool is_saved = commit([&] {
    SavedSearch after{search.levels(), before.files};
    std::ranges::move(search.save(folder_.new_stem(), before.levels.size()), std::back_inserter(after.files));
    run_->searches[digest] = std::move(after);
  });
  if (is_saved) return tell_("saved a checkpoint: " + extent_of(search.levels()));
  before.levels.empty() ? void(run_->searches.erase(digest)) : void(run_->searches[digest] = before);
}

void Checkpoint::recall(const Digest& digest, const Search& search, CycleSearch& cycles,
                        const std::function<void()>& anew) {
  const Digest key = digest_of(encoded(search.levels().size(), Question::of(cycles)), digest);
  {
    const std::scoped_lock guard(mutex_);
    const auto known = run_->cycle_searches.find(key);
    if (known != run_->cycle_searches.end()) return void(cycles.sides = known->second);
  }
  anew();
  const std::scoped_lock guard(mutex_);
  run_->cycle_searches[key] = cycles.sides;
  if (is_due()) commit();
}

}  // namespace lockcheck::checker
